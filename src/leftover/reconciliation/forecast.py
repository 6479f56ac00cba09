from leftover.bounds.entropy import binary_entropy


def polar_steps(length: int, errors: int) -> tuple[float, float]:
    return min(1.08 * length * float(binary_entropy(min(errors / length, 0.5))) + 4, length), 5


probed = inquiry = polar_steps
