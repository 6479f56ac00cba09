"""What titles and comments say about the data, and comments that are really rounds."""

import re
from collections.abc import Sequence

from leftover.errors import InputError
from leftover.files.reading.labels import is_value
from leftover.files.reading.names import OUTCOME_ROLES, Role, meaning_of, names_bases
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.text import quoted

Remarks = Sequence[tuple[int, str]]
"""Each title, label or comment: its line, counted from 0, and its words."""

_ONE_BASIS = r"(?:[zx]|hv|da|rectilinear|diagonal|computational|hadamard)"
# These say which rounds the bits come from. Any other word of bases may announce a series.
_WHICH_ROUNDS = re.compile(
    rf"\b(?:{_ONE_BASIS}|(?:mis)?match\w*|same|equal|common|both|one) bas[ie]s\b(?! choice)"
    rf"|\bbas[ie]s (?:{_ONE_BASIS}\b|match|agree|recon|sift|compar)"
)
_LEGEND = re.compile(r"\bz (?:[01] |or )*x\b|\bx (?:[01] |or )*z\b|\brect\w* (?:[01] |or )*diag")
_OVERFLOW = re.compile(r'(?:^|[ \t])"?##+[\s",;|]*$')


def is_basis_file(name: str, options: ReadOptions) -> bool:
    return name in (str(options.alice_bases), str(options.bob_bases))


def speaks_of_bases(remark: str) -> bool:
    words = " ".join(re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", remark).lower()))
    if not _LEGEND.search(words):
        words = _WHICH_ROUNDS.sub("", words)
    return bool(re.search(r"\bbas[ie]s\b", words)) or meaning_of(remark).role is Role.BASIS


def distinct(remarks: Remarks) -> Remarks:
    """Without the repeats of a comment such as `# block 7`, of which there may be millions."""
    first: dict[str, tuple[int, str]] = {}
    for line, words in remarks:
        first.setdefault(re.sub(r"\d+", "0", words), (line, words))
    return list(first.values())


def heading_among(name: str, remarks: Remarks, last: str, options: ReadOptions) -> str:
    """The remark that says most about a lone series, or else the `last` one above it."""
    remarks = [(line, words) for line, words in distinct(remarks) if not is_value(words)]
    meanings = {words: meaning_of(words) for _, words in remarks}
    if not is_basis_file(name, options):
        # No option makes bits of a series that is plainly headed as bases.
        for words, meaning in meanings.items():
            if meaning.role is Role.BASIS:
                return words
        if options.format != "digits":
            refuse_word_of_bases(name, remarks, "pass `format` digits")
    owned = {party: words for words, (_, party) in meanings.items() if party and len(words) > 1}
    if len(owned) > 1:
        raise InputError(
            f"{name} is headed both {quoted(owned['alice'])} and {quoted(owned['bob'])}; give "
            "each party a column or a file, or remove the heading that does not apply"
        )
    # A setting such as `mu=0.5` or `no decoys` names no series.
    others = [
        words
        for words, (role, _) in meanings.items()
        if role not in (*OUTCOME_ROLES, Role.OTHER, Role.UNCLEAR_BASIS)
        and (role is not Role.DECOY or words.isalpha())
        and words.lower() != "sifted"
    ]
    return [*others, *owned.values(), "" if names_bases(last) else last][0]


def refuse_word_of_bases(name: str, remarks: Remarks, remedy: str) -> None:
    for line, words in remarks:
        if speaks_of_bases(words):
            raise InputError(
                f"{name}, line {line + 1:,} speaks of bases, so the values may not be bits alone. "
                "Give bases a column, or a file of their own (`alice_bases`, `bob_bases`). Only "
                f"if every value is an outcome, remove those words or {remedy}"
            )


def refuse_sections(name: str, remarks: Remarks) -> None:
    """A comment such as `# bits` between the rounds starts another series."""
    for line, words in distinct(remarks):
        if not is_value(words) and meaning_of(words).role in (*OUTCOME_ROLES, Role.BASIS):
            raise InputError(
                f"{name}, line {line + 1:,}: the comment {quoted(words)} starts a second "
                "section. Give each series a column, or a file of its own (`alice_bases`, "
                "`bob_bases`). Only if all are one party's outcomes, pass `format` digits"
            )


def refuse_hidden_rounds(
    name: str, text: bytes, first_line: int, delimiter: str | None, width: int
) -> None:
    """A row whose cell starts with #, as an id or a spreadsheet's overflow may, is no comment."""
    if b"#" not in text:
        return
    # Above a column, a rule of # that frames some words is a banner.
    opening = re.match(rb"(?:[ \t]*(?:#.*)?\n)*", text)
    start = opening.end() if opening and not delimiter and re.search(rb"\w\w", opening[0]) else 0
    for match in re.compile(rb'(?m)(?:^ *"?#(?!N/A|NV\b|[A-Z/0]+[!?])|[ \t]##).*').finditer(
        text, start
    ):
        comment = match[0].decode(errors="replace")
        if _OVERFLOW.match(comment) or _is_row(comment.strip(' "'), delimiter, width):
            line = first_line + text.count(b"\n", 0, match.start())
            raise InputError(
                f"{name}, line {line:,}: a cell starts with #, so this could be a round or a "
                "comment. Write the round without # (a spreadsheet shows ### where a column is "
                "too narrow), or delete the comment"
            )


def _is_row(comment: str, delimiter: str | None, width: int) -> bool:
    if not delimiter:
        return bool(re.fullmatch(r"#\s*[01HVDA]", comment))
    mark = delimiter.strip(" ") or None
    cells, bare = comment.split(mark), comment.lstrip("#").split(mark)
    if len(bare) == width and all(map(is_value, bare)) and any(map(str.strip, bare)):
        return True
    # Words after `# ` are prose, unless they are cut into the table's cells.
    is_prose = not mark and cells[0] == "#"
    values = [cell for cell in cells[1:] if cell.strip() and is_value(cell)]
    return len(cells) == width and bool(values) and not is_prose
