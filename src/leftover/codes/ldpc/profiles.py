"""How many columns of a graph get which degree. Exact arithmetic, so both parties agree.

A profile lists, in thousandths, the degree-2 columns per row, and then for each of three heavier
classes its share of the columns and its mean degree. All other columns have degree 3.
"""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from leftover._native.ldpc import Graph
from leftover.codes.ldpc.tables import load_table

LANES = 32  # checks in a row, and bits in a column
MAX_DEGREE = 100
UNIT = 1000


def build_graph(
    length: int, rows: int, profile: Sequence[int] | None = None, probe_sizes: Sequence[int] = ()
) -> Graph:
    """The graph for frames of `length` bits, with the shipped profile unless another is given."""
    columns = -(-length // LANES)
    counts = degree_counts(columns, rows, profile or shipped_profile(columns, rows))
    return Graph(rows, counts, probe_sizes)


def degree_counts(columns: int, rows: int, profile: Sequence[int]) -> list[int]:
    """The number of columns of each degree."""
    counts = [0] * (MAX_DEGREE + 2)
    counts[2] = min(profile[0] * rows // UNIT, rows - 1, columns)
    for share, mean_degree in reversed(list(zip(profile[1::2], profile[2::2], strict=True))):
        count = min((share * columns + UNIT // 2) // UNIT, columns - sum(counts))
        degree, part = divmod(max(3 * UNIT, min(mean_degree, min(rows, MAX_DEGREE) * UNIT)), UNIT)
        heavier = count * part // UNIT
        counts[degree] += count - heavier
        counts[degree + 1] += heavier
    counts[3] += columns - sum(counts)
    return counts


def heavier_profile(columns: int, rows: int, percent: int) -> tuple[int, ...]:
    """The shipped profile, with the heavy classes' degrees raised by so much."""
    profile = shipped_profile(columns, rows)
    profile[2::2] = [degree * (100 + percent) // 100 for degree in profile[2::2]]
    return tuple(profile)


def shipped_profile(columns: int, rows: int) -> list[int]:
    """The table's profiles, interpolated in the logarithms of the size and of columns per row."""
    table = load_table("profiles")
    corners = [
        (size_weight * ratio_weight, table["profiles"][size][ratio])
        for size, size_weight in _neighbours(table["rows"], rows)
        for ratio, ratio_weight in _neighbours(table["columns_per_row"], columns * UNIT // rows)
    ]
    entries = range(len(corners[0][1]))
    return [round(sum(weight * profile[i] for weight, profile in corners)) for i in entries]


def _neighbours(nodes: Sequence[int], value: int) -> list[tuple[int, Fraction]]:
    upper = bisect_right(nodes, value)
    if upper in (0, len(nodes)):
        return [(max(upper - 1, 0), Fraction(1))]
    low, high = _log2(nodes[upper - 1]), _log2(nodes[upper])
    weight = (_log2(value) - low) / (high - low)
    return [(upper - 1, 1 - weight), (upper, weight)]


def _log2(value: int) -> Fraction:
    """The logarithm, with straight lines between the powers of two."""
    exponent = value.bit_length() - 1
    return exponent + Fraction(value, 1 << exponent) - 1
