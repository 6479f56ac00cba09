"""The ways in which files spell bits, bases, states and missing outcomes."""

import re
import unicodedata

NUMBER = re.compile(r"[+-]?(?:0|[1-9]\d*)(?:[.,]\d*)?(?:e[+-]?\d+)?")

BITS = {"0": 0, "1": 1}

SIGNED_ANGLES = ("0", "90", "45", "-45")
STATE_NOTATIONS = (
    ("h", "v", "d", "a"),
    ("h", "v", "+", "-"),
    ("0", "1", "+", "-"),
    ("h", "v", "p", "m"),
    ("horizontal", "vertical", "diagonal", "antidiagonal"),
    ("0", "90", "45", "135"),
    SIGNED_ANGLES,
    ("z0", "z1", "x0", "x1"),
)
"""Each lists bits 0 and 1 of the Z basis, then bits 0 and 1 of the X basis."""

BASIS_NOTATIONS = (
    ("z", "x"),
    ("0", "1"),
    ("+", "x"),
    ("rectilinear", "diagonal"),
    ("rect", "diag"),
    ("r", "d"),
    ("hv", "da"),
    ("hv", "ad"),
    ("computational", "hadamard"),
    ("0", "45"),
)

YES_NO = BITS | {"": 0, "no": 0, "yes": 1, "n": 0, "y": 1}
NO_DETECTION = frozenset(
    {"", "-", "--", "\u2013", "\u2014", "?", "nan", "na", "#na", "none", "null", "missing", "lost"}
    | {"loss", "noclick", "nodetection", "undetected", "notdetected"}
)
DOUBLE_CLICK = frozenset({"both", "double", "doubleclick", "dc", "multi", "hv", "da"})
PULSE_KINDS = frozenset({"decoy", "decoy1", "decoy2", "vacuum"})

_TRUTH = {"false": "0", "falsch": "0", "faux": "0", "true": "1", "wahr": "1", "vrai": "1"}
_VALUES = NO_DETECTION.union(
    DOUBLE_CLICK, PULSE_KINDS, {"signal"}, *STATE_NOTATIONS, *BASIS_NOTATIONS
)


def normalised(label: str) -> str:
    """One spelling for `1`, `1.0e+00` and `TRUE`, and for `H`, ` h ` and `|H>`."""
    label = unicodedata.normalize("NFKC", label).casefold().strip().strip("\"'|>\u27e9\xb0 ")
    label = label.replace("\u2212", "-").replace("\xd7", "x")
    if NUMBER.fullmatch(label):
        number = float(label.replace(",", "."))
        return str(int(number)) if number.is_integer() and abs(number) < 1e15 else label
    return _TRUTH.get(label) or re.sub(r"(?<=[a-z])[ _/-](?=[a-z])", "", label)


def is_value(label: str) -> bool:
    """Whether a cell is something that a round could hold, and so is no name or title."""
    label = normalised(label)
    return label in _VALUES or bool(NUMBER.fullmatch(label) or re.fullmatch(r"[01]+", label))
