"""Simulated frames, for the scripts that make the LDPC tables."""

import json
import re

import numpy as np

from leftover._native.ldpc import Graph
from leftover.codes.ldpc.frame import MAX_ITERATIONS, find_errors
from leftover.codes.ldpc.profiles import LANES
from leftover.codes.ldpc.tables import table_path


def decodes(
    graph: Graph,
    length: int,
    bits: int,
    errors: int,
    rng: np.random.Generator,
    iterations: int = MAX_ITERATIONS,
) -> bool:
    """Whether `bits` syndrome bits reveal a random pattern of exactly `errors` errors."""
    pattern = np.zeros(-(-length // LANES) * LANES, dtype=np.uint8)
    pattern[rng.choice(length, errors, replace=False)] = 1
    words = np.packbits(pattern, bitorder="little").view("<u4")
    found = find_errors(graph, length, graph.syndrome(words, bits), iterations=iterations)
    return found is not None and np.array_equal(found, words)


def write_table(name: str, table: dict[str, object]) -> None:
    """Replaces a shipped table, with each innermost list on one line."""
    text = json.dumps(table, indent=2)
    text = re.sub(r"\[[^\[\]]*\]", lambda found: json.dumps(json.loads(found[0])), text)
    table_path(name).write_text(text + "\n", encoding="utf-8")
