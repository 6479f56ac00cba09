"""BB84 under an explicit attack: the key's exact distance from ideal, against the hashing bounds.

Run `python examples/bb84_attack.py [PLOT.png]`. It needs the extra `sdp`.
"""

import sys

import numpy as np

from leftover import oneshot
from leftover.bounds import hashing_distance

KEY_ROUNDS = 10  # measured in Z
TEST_ROUNDS = 4  # measured in X; one error aborts
GAMBLE = 0.25  # how often Eve sends |00> in place of every Bell pair
PROBE_QBER = 0.05  # otherwise she probes the first key round, which would flip X this often
EPS_SEC = 0.1
LENGTHS = [1, 2, 3, 4, 5]


def accepted_state():
    """Eve holds a qubit probe, or a third level that reminds her that she gambled."""
    size = 2**KEY_ROUNDS
    blocks = np.zeros((size, 3, 3))
    for x in range(size):
        first_bit = x >> (KEY_ROUNDS - 1)
        probe = [np.sqrt(1 - PROBE_QBER), (-1) ** first_bit * np.sqrt(PROBE_QBER), 0]
        blocks[x] = (1 - GAMBLE) / size * np.outer(probe, probe)
    blocks[0, 2, 2] = GAMBLE / 2**TEST_ROUNDS
    return blocks


def distances(blocks):
    """The exact distance and each bound, at the best of a few smoothings, for every length."""
    radii = np.linspace(0, 0.2, 9)
    entropies = {eps: oneshot.min_entropy(blocks, eps) for eps in radii}
    divergences = {eps**2: oneshot.collision_divergence(blocks, eps**2) for eps in radii}

    def lemma(name, bits):
        return min(hashing_distance(bits, h, eps, lemma=name) for eps, h in entropies.items())

    def measured(bits):
        return min(eta + hashing_distance(bits, -d) for eta, d in divergences.items())

    return {
        "Old lemma": [lemma("old", bits) for bits in LENGTHS],
        "Theorem 1": [lemma("new", bits) for bits in LENGTHS],
        "Measured bound": [measured(bits) for bits in LENGTHS],
        "Exact": [oneshot.secrecy_distance(blocks, bits) for bits in LENGTHS],
    }


def plot(curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    styles = [("s-", "#D55E00"), ("o-", "#0072B2"), ("^--", "#009E73"), ("D-", "black")]
    for (name, values), (style, colour) in zip(curves.items(), styles, strict=True):
        axes.semilogy(LENGTHS, values, style, color=colour, label=name, markersize=5)
    axes.axhline(EPS_SEC, color="grey", linestyle=":", label="Secrecy target")
    ticks = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
    axes.set_yticks(ticks, map(str, ticks))
    axes.set(
        title=f"Toeplitz hashing of {KEY_ROUNDS} attacked BB84 rounds",
        xlabel="Key length (bits)",
        ylabel=r"Distance from an ideal key, $\Delta$",
        xticks=LENGTHS,
    )
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    state = accepted_state()
    print(f"min-entropy: {oneshot.min_entropy(state):.3f} bits")
    print(f"smoothed by 0.125: {oneshot.min_entropy(state, 0.125):.3f} bits")
    print(f"at eps_sec = {EPS_SEC}: {oneshot.extractable_length(state, EPS_SEC)}")
    curves = distances(state)
    print(f"{'Key bits':<15}" + "".join(f"{bits:8}" for bits in LENGTHS))
    for name, values in curves.items():
        print(f"{name:<15}" + "".join(f"{value:8.4f}" for value in values))
    if len(sys.argv) > 1:
        plot(curves, sys.argv[1])
