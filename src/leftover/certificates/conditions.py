"""The conditions of each analysis, from the certificate's own integers.

Each function raises on a false condition. It returns the proved security error, and the fields
that merely restate a computed value, for the caller to compare.
"""

from flint import arb, fmpq

from leftover.certificates import balls, schema
from leftover.errors import CertificateError

Proof = tuple[arb, dict[str, arb]]


def require(holds: bool, condition: str, detail: str) -> None:
    if not holds:
        raise CertificateError(f"the {condition} condition fails: {detail}")


def _authentication(c: schema.KeyDistribution) -> None:
    """eps_auth bounds the chance that either party accepts a forged tag, and claims no more."""
    forgery = arb(0)
    if tags := c.authentication:
        require(tags.scheme == schema.AUTHENTICATION_SCHEME, "authentication", "unknown scheme")
        require(tags.tags == 2, "authentication", "the scheme has 2 tags, one each way")
        # Up to 2^64 chunks, hashed at one of 2^254 points, and then a Toeplitz hash.
        forgery = tags.tags * (balls.exp2(64 - 254) + balls.exp2(-tags.tag_bits))
    require(
        forgery <= c.eps_auth <= forgery * (1 + 1e-9),
        "authentication",
        f"eps_auth is stated as {c.eps_auth:.10g}, but the tags give {_show(forgery)}",
    )


def fixed(c: schema.Fixed) -> Proof:
    """Theorem 2."""
    _authentication(c)
    k, n, a, j = c.test_rounds, c.rounds - c.test_rounds, c.max_errors, c.nu_steps
    require(n >= 1, "block", "test_rounds must be below rounds")
    rate = fmpq(a + 1, k) + fmpq(j, n)
    require(rate < fmpq(1, 2), "threshold", "max_errors and nu_steps put Qtol + nu at 1/2 or more")

    eps_cor = c.candidates * balls.exp2(-c.tag_bits)
    eps_pe = balls.sampling_failure(n, k, a, -(-n * (a + 1) // k) + j, c.eps_tot)
    entropy = -n * (balls.log2(arb(c.overlap)) + balls.binary_entropy(rate))
    eps_pa = (balls.exp2(c.key_bits + c.leak_bits + c.tag_bits - entropy) / 3).sqrt()

    require(eps_cor < c.eps_tot, "verification", "eps_cor = candidates / 2^tag_bits tops eps_tot")
    require(eps_pe < c.eps_tot, "sampling", "the true eps_pe tops eps_tot")
    total = eps_cor + eps_pe + eps_pa + c.eps_auth
    require(
        total <= c.eps_tot,
        "key length",
        f"with key_bits = {c.key_bits}, eps_cor + eps_pe + eps_pa + eps_auth is {_show(total)}, "
        f"above eps_tot = {c.eps_tot:g}",
    )
    return total, {"eps_cor": eps_cor, "eps_pe": eps_pe, "eps_pa": eps_pa}


def adaptive(c: schema.Adaptive) -> Proof:
    """Each part's key is certified by the other part's error count."""
    _authentication(c)
    first, second = c.parts
    require(first.rounds + second.rounds == c.rounds, "block", "the parts' rounds miss the total")
    require(all(p.errors <= p.rounds for p in c.parts), "block", "more errors than rounds")
    total = arb(c.eps_auth)
    for name, part, other in (("part A", first, second), ("part B", second, first)):
        _charges(name, part)
        _part_length(name, part, other, c.overlap)
        eps_cor = part.candidates * balls.exp2(-part.tag_bits)
        require(eps_cor == part.eps_cor, "verification", f"{name}: eps_cor is {_show(eps_cor)}")
        total += 2 * eps_cor + part.eps_pe + part.eps_pa
    require(
        first.key_bits + second.key_bits == c.key_bits,
        "key length",
        "key_bits is not the sum of the parts' key_bits",
    )
    require(total <= c.eps_tot, "budget", f"the shares add up to {_show(total)}, above eps_tot")
    return total, {}


def _charges(name: str, p: schema.Part) -> None:
    stop_bits, count_bits = (p.max_stages - 1).bit_length(), p.rounds.bit_length()
    require(p.stop_bits == stop_bits, "charge", f"{name}: stop_bits must be {stop_bits}")
    require(p.count_bits == count_bits, "charge", f"{name}: count_bits must be {count_bits}")
    charged = p.syndrome_bits + p.request_bits + stop_bits + p.tag_bits + count_bits
    require(p.charged_bits == charged, "charge", f"{name}: charged_bits must be {charged}")


def _part_length(name: str, part: schema.Part, other: schema.Part, overlap: float) -> None:
    n, b = part.rounds, part.phase_errors or part.rounds + 1

    def failure(bound: int) -> arb:
        return balls.sampling_failure(n, other.rounds, other.errors, bound, part.eps_pe)

    if part.phase_errors is not None:
        require(
            b <= n and failure(b) <= part.eps_pe,
            "sampling",
            f"{name}: the other part's errors do not rule out phase_errors = {b} at eps_pe",
        )
    # A bound or a length that is needlessly weak does not come from the stated counts.
    require(
        not failure(b - 1) < part.eps_pe * (1 - 1e-6),
        "sampling",
        f"{name}: phase_errors is not the least bound that the other part's errors give",
    )
    length = arb(0)
    if part.phase_errors is not None:
        entropy = -n * balls.log2(arb(overlap)) - balls.log_ball_volume(n, b)
        length = entropy - part.charged_bits - 1 + balls.log2(3 * arb(part.eps_pa) ** 2)
    require(
        (part.key_bits == 0 or part.key_bits <= length) and not length > part.key_bits + 1.01,
        "key length",
        f"{name}: key_bits is {part.key_bits}, but its entropy and charges give "
        f"{float(length.lower()):.2f}",
    )


def extract(c: schema.Extract) -> Proof:
    """Theorem 1, with the full kappa."""
    require(c.min_entropy <= c.rounds, "entropy", "min_entropy exceeds the input's length")
    seed_bits = c.rounds + c.key_bits - 1
    require(c.seed_bits == seed_bits, "seed", f"rounds and key_bits need {seed_bits} seed_bits")
    square = arb(c.smoothing) ** 2
    kappa = (1 - square) * (1 + 3 * square) if 3 * square < 1 else arb(4) / 3
    eps_pa = ((balls.exp2(c.key_bits) - 1) * kappa * balls.exp2(-arb(c.min_entropy))).sqrt() / 2
    total = square + eps_pa
    require(
        total <= c.eps_sec,
        "key length",
        f"with key_bits = {c.key_bits}, eps_smooth + eps_pa is {_show(total)}, "
        f"above eps_sec = {c.eps_sec:g}",
    )
    return total, {"eps_smooth": square, "eps_pa": eps_pa}


def _show(value: arb) -> str:
    return f"{float(value.upper()):.6g}" if value < 1 else "not below 1"
