"""CPU time of `leftover.oneshot` at |X| = 16, d = 4, beside the textbook CVXPY programs.

The target is under 5 s a call. Run `python benchmarks/oneshot.py` in a checkout.
"""

import sys
import time
from pathlib import Path

from leftover import oneshot

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.oneshot import textbook
from tests.oneshot.states import random_blocks

CALLS = {
    "min_entropy": lambda module, blocks: module.min_entropy(blocks, 0.1),
    "collision_divergence": lambda module, blocks: module.collision_divergence(blocks, 0.01),
    "collision_divergence, given sigma": lambda module, blocks: module.collision_divergence(
        blocks, 0.01, sigma=blocks.sum(axis=0)
    ),
    "secrecy_distance": lambda module, blocks: module.secrecy_distance(blocks, 4),
    "extractable_length": lambda module, blocks: module.extractable_length(blocks, 0.3),
}


def slowest(call, module, states):
    times = []
    for blocks in states:
        start = time.process_time()
        call(module, blocks)
        times.append(time.process_time() - start)
    return max(times)


if __name__ == "__main__":
    states = [random_blocks(seed, 16, 4, skew=seed) for seed in range(3)]
    print(f"{'slowest of 3 complex states':<36}{'seconds':>8}{'textbook':>10}{'ratio':>7}")
    for name, call in CALLS.items():
        ours = slowest(call, oneshot, states)
        row = f"{name:<36}{ours:8.2f}"
        if hasattr(textbook, name.split(",")[0]):
            baseline = slowest(call, textbook, states)
            row += f"{baseline:10.2f}{baseline / ours:7.1f}"
        print(row, flush=True)
