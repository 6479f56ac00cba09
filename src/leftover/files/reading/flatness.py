"""The grammar of one flat sequence. Anything else could hold a second series, and is refused.

A sequence has at most one pair of brackets, around all of it. Its values stand alone or in equal
groups, and one to a line or in lines of one width. Empty lines, comments and unusual gaps may
interrupt it, unless they cut it into like parts. The grammar sees only where values stand, so it
serves bits, hex, bytes and states alike.
"""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading.series import SEPARATORS, Series

Counts = NDArray[np.intp]

_VALUE = ord("x")
# A round has fewer fields than this, and nobody wraps narrower.
_NARROWEST = 8
# Nobody wraps a few lines wider than this.
_WIDEST = 128
# The ratio within which parts are alike. A space or an empty line may be an accident; a comment
# or a semicolon is none, and a sifted key is about half as long as its bases.
_STRAY, _DELIBERATE = 1.05, 4.0
_BLANK_ROUNDS = ". If empty lines are rounds without a detection, pass `blank_rows` undetected"


def check_flat(
    series: Series, *, digit_bits: int = 0, separators: bytes = SEPARATORS, gaps: bool = True
) -> None:
    """Refuse all but a flat sequence.

    A value is a character of `digit_bits` bits, or else a whole word between `separators`.
    Without `gaps`, empty lines are rounds and interrupt nothing.
    """
    if series.any_shape:
        return
    # NumPy pads True to the width of False.
    text = series.text
    if b"T" in text and b"e True" not in text:
        text = text.replace(b"  True", b" True")
    kept = separators + b"\n"
    shape = text.translate(bytes(code if code in kept else _VALUE for code in range(256)))
    if not digit_bits:
        codes = np.frombuffer(shape + b"\n", np.uint8)
        shape = codes[:-1][(codes[:-1] != _VALUE) | (codes[1:] != _VALUE)].tobytes()
    if not series.comment_lines and _is_plain(shape.strip(separators + b"\n"), separators):
        return
    _check_entries(series, shape)
    codes = np.frombuffer(shape + b"\n", np.uint8)
    is_value = codes == _VALUE
    totals = _values_before(is_value, np.flatnonzero(codes == ord("\n")))
    lines = np.flatnonzero(np.diff(totals, prepend=0))
    if not len(lines):
        return
    ends = totals[lines]
    sizes = np.diff(ends, prepend=0)

    def refuse_parts(cuts: Counts, what: str, spread: float | None, hint: str = "") -> None:
        if (cut := cut_between_like_parts(cuts, int(ends[-1]), spread)) is not None:
            raise series.refusal(
                int(np.searchsorted(totals, cut, "right")),
                f"{what} after {cut:,} of {ends[-1]:,} values makes pairs or like sections",
                hint,
            )

    comments = totals[np.minimum(np.array(series.comment_lines, np.intp), len(totals) - 1)]
    refuse_parts(comments, "a comment", _DELIBERATE)
    group = 0
    if sizes.max() > 1:
        group = (
            _group_width(series, is_value, shape, len(lines), digit_bits) if b"xx" in shape else 1
        )
        _check_rows(series, sizes, lines, group, digit_bits)
        short = _short_lines(series, shape, sizes, lines, group, not digit_bits)
        refuse_parts(ends[short], "a short line", None)
        cuts, has_marks = _unusual_gaps(shape, ends)
        refuse_parts(cuts, "another separator", _DELIBERATE if has_marks else _STRAY)
    if (
        not group
        and len(lines) > 2 * _NARROWEST
        and _usual_lines(shape, digit_bits) < 0.7 * len(lines)
    ):
        raise series.refusal(lines[0], "the values stand in lines of two kinds")
    # Full lines on either side of a gap, and then a short one, are not two equal series.
    if gaps and len(lines) > 1 and sizes[-1] >= sizes[:-1].min():
        steps = np.diff(lines)
        refuse_parts(
            np.union1d(ends[:-1][steps > steps.min()], comments), "a gap", _STRAY, _BLANK_ROUNDS
        )


def _check_entries(series: Series, shape: bytes) -> None:
    """Skipping an empty entry would shift every later round."""
    if mark := next((mark for mark in (b";", b",", b"\t", b"|") if mark in shape), None):
        shape = shape.translate(None, b" \"'")
        if mark * 2 in shape and (gap := re.search(rb"x%b{2,}x" % mark, shape)):
            line = series.first_line + shape.count(b"\n", 0, gap.start())
            raise InputError(
                f"{series.name}, line {line:,}: an entry is empty; write NaN for a round "
                "without a detection, or pass `format` digits if it is no round"
            )


def _group_width(
    series: Series, is_value: NDArray[np.bool_], shape: bytes, line_count: int, digit_bits: int
) -> int:
    """The common width of runs of digits, or 0 where no line has two runs."""
    edges = np.flatnonzero(np.diff(is_value, prepend=False))
    starts, widths = edges[0::2], edges[1::2] - edges[0::2]
    if len(starts) == line_count:
        return 0
    usual = _usual(widths)
    odd = np.flatnonzero(np.append(widths[:-1] != usual, widths[-1] > usual))
    if len(odd) or usual * digit_bits < _NARROWEST or _are_few(widths):
        index = odd[0] if len(odd) else 0
        raise series.refusal(
            shape.count(b"\n", 0, starts[index]),
            f"a group of {widths[index]:,} digits"
            f"{f' among groups of {usual:,}' if len(odd) else ''} could be a series, the "
            "fields of a round, or a number without its leading zeros",
        )
    return usual


def _check_rows(series: Series, sizes: Counts, lines: Counts, group: int, digit_bits: int) -> None:
    if len(sizes) == 1:
        return
    usual = _usual(sizes)
    narrowest = _NARROWEST if group == 1 else 4 * group or _NARROWEST // digit_bits
    if usual < narrowest:
        index = int(np.argmax(sizes > 1))
        count = sizes[index]
        finding = f"{count // group:,} values in a row" if group else f"a group of {count:,}"
        raise series.refusal(lines[index], f"{finding} could be the fields of one round")
    if _are_few(sizes // 2 if (digit_bits, group) == (4, 2) else sizes):
        raise series.refusal(lines[1], f"there are {len(sizes)} rows of about {usual:,} values")


def _short_lines(
    series: Series, shape: bytes, sizes: Counts, lines: Counts, group: int, has_words: bool
) -> Counts:
    """The lines that wrapping by characters left a little short. Others end a series."""
    widest = int(sizes.max())
    slack = np.full(len(sizes), 0 if group != 1 else 1 + has_words * widest // 4)
    # A label or a bracket, now blank, takes room in the first line.
    slack[0] += shape.index(b"x") - shape.rfind(b"\n", 0, shape.index(b"x")) - 1
    slack[-1] = widest
    if (ragged := sizes < widest - slack).any():
        usual = _usual(sizes)
        index = int(np.argmax(ragged if usual == widest else sizes == widest))
        raise series.refusal(
            lines[index], f"a group of {sizes[index]:,} values among lines of {usual:,}"
        )
    return np.flatnonzero(sizes < widest)


def _is_plain(shape: bytes, separators: bytes) -> bool:
    """A shortcut for the usual long files: one even row, or a column with stray empty lines."""
    if b"\n" not in shape:
        step = re.match(rb"x(?: ?[,;]? ?|\t)(?=x)", shape)
        return step is not None and shape[:-1] == step[0] * ((len(shape) - 1) // len(step[0]))
    if any(mark in shape for mark in separators):
        return False
    ends_line = np.frombuffer(shape, np.uint8) != _VALUE
    if not (ends_line[1:] | ends_line[:-1]).all():
        return False
    empty = np.flatnonzero(ends_line[1:] & ends_line[:-1])
    cuts, total = (empty + 1 - np.arange(len(empty))) // 2, (len(shape) + 1 - len(empty)) // 2
    return len(empty) < total / 4 and cut_between_like_parts(cuts, total, _STRAY) is None


def _values_before(is_value: NDArray[np.bool_], offsets: Counts) -> Counts:
    """For increasing offsets at which no value stands."""
    counts = np.add.reduceat(is_value, np.append(0, offsets), dtype=np.intp)
    return np.cumsum(counts[:-1])


def _unusual_gaps(shape: bytes, line_ends: Counts) -> tuple[Counts, bool]:
    """How many values precede each unusual gap within a line, and whether one is punctuation."""
    gaps = Counter(re.findall(rb"(?<=x)[^x\n]+(?=x)", shape.lstrip()[: 1 << 16]))
    if not gaps:
        return np.empty(0, np.intp), False
    # Between pairs stand almost as many gaps as within them: either choice shows the pairs.
    codes = np.frombuffer(shape.replace(gaps.most_common(1)[0][0], b"_") + b"\n", np.uint8)
    is_value = codes == _VALUE
    in_gap = ~is_value & (codes != ord("\n"))
    unusual = in_gap[:-1] & ((codes[:-1] != ord("_")) | in_gap[1:])
    offsets = np.flatnonzero(unusual)
    cuts = _values_before(is_value, offsets)
    inside = ~np.isin(cuts, line_ends) & (cuts > 0)
    return cuts[inside], bool(np.isin(codes[offsets[inside]], list(b";|\t")).any())


def _usual_lines(shape: bytes, digit_bits: int) -> int:
    """How many lines have the commonest marks around their one value or run of digits."""
    if not shape.translate(None, b"x\n"):
        return len(shape)
    shape = re.sub(rb"xx+", b"x", shape) if b"xx" in shape else shape
    # Words may be aligned to the right, but indented digits are set apart.
    shape = shape.replace(b"\n ", b"\n_") if digit_bits else shape
    shape = b"\n" + shape.translate(None, b" ").strip(b"\n") + b"\n"
    sample = Counter(
        re.findall(
            rb"\n([^\nx]*x[^\n]*)", shape[shape.rfind(b"\n", 0, shape.index(b"x")) :][: 1 << 16]
        )
        or [b"x"]
    )
    return shape.replace(b"\n", b"\n\n").count(b"\n%b\n" % sample.most_common(1)[0][0])


def _usual(sizes: Counts) -> int:
    return int(np.percentile(sizes[:-1] if len(sizes) > 1 else sizes, 50, method="lower"))


def _are_few(sizes: Counts) -> bool:
    """Whether these are more like a few series than like the lines of one."""
    equal, wide = sizes.min() == sizes.max(), sizes.max() > _WIDEST
    if equal:
        return len(sizes) <= (16 if wide else 8 if sizes[0] > 80 else 4)
    return bool(wide and len(sizes) <= 4)


def cut_between_like_parts(cuts: Counts, total: int, spread: float | None) -> int | None:
    """A cut that shows series, whose lengths are equal or within a factor of `spread`."""
    cuts = np.unique(cuts[(cuts > 0) & (cuts < total)])
    if not len(cuts):
        return None
    # Stray cuts within the series do not hide the ones between them, nor do many make one.
    for series in (2, 3, 5) if len(cuts) <= 32 or not spread else ():
        if total % series == 0 and np.isin(np.arange(1, series) * total // series, cuts).all():
            return total // series
    if not spread:
        return None
    parts = np.diff(cuts, prepend=0, append=total)
    ordered = np.sort(parts)
    middle = ordered[np.searchsorted(np.cumsum(ordered), total / 2)]
    like = (parts * spread >= middle) & (parts <= middle * spread)
    if like.sum() > 1 and parts[like].sum() > 0.6 * total and (middle > 1 or spread > _STRAY):
        return int(cuts[like.argmax()])
    return None
