"""Titles and labels: the words above and before the data, which are dropped only if no data."""

import re
from collections.abc import Iterator

from leftover.files.reading.labels import is_value, normalised
from leftover.files.reading.names import OUTCOME_ROLES, Role, meaning_of
from leftover.files.reading.options import ReadOptions

KEY_MATERIAL = re.compile(
    r"[01]{8}|[\da-fA-F]{16}|(?:\b[01]\W+){4}"
    r"|[:=]\s*(?!10*\b)[01]{4,}\b"  # "key: 0110", but not "rounds: 1000"
    r"|[\[{]\W{0,8}(?:np\.|[01]\b(?!/)|True|False)"
    r"|(?i:[hvda]{8}|[zx+]{8}|(?:\b(?:[hvdazx]|true|false)\W+){6})"
    r"|(?:\b(?:\d{1,3}|(?:0x)?[\da-fA-F]{2})[\s,;:]+){7}"
)
_WORDLESS_TITLE = re.compile(
    r'[\s,;"]*(?:[-=*_]{3,}|\d+([-/.])\d\d?\1\d[\d :.TZ+]*|[a-zA-Z] *= *[\d.]+)[\s,;"]*'
)
_NO_WORD = re.compile(r"(?i)[a-fx]+|[hvdaz]+|inf|infinity|err|error|div|ref|num")
# What a logger writes in place of an outcome.
_FAULT = re.compile(
    r"(?i)time.?out|timed|error(?!.?(?:rate|corr))|fail|fault\b|invalid|overflow|\blost|\bmiss"
    r"|\bno[ _-]|\bnot\b|click|unknown|dropped|dark|saturat"
)
_TOPIC = re.compile(r"(?i)key|\bbits|bytes?\b|\brun|alice|bob|qkd|bb84|experiment|:\s*$")
_LABEL = re.compile(
    r"""[ \t"']*([^\W\d_][^:=\[\]{}]{0,80}?)["' ]*[:=](?:"? *[,;\t])?"""
    r"""|[ \t"']*([^\W\d_](?:[^\W\d]|['.]| (?=[^\W\d]{2}))*\b)["']?(?: *[,;\t]| +)"""
)


def split_label(line: str) -> tuple[str, str] | None:
    """The name before the values of a line such as `Sifted key: 0110` or `Bob,H,V`, and those."""
    if not (match := _LABEL.match(line)):
        return None
    label = match[1] or match[2]
    is_name = bool(match[1]) or meaning_of(label).role in (*OUTCOME_ROLES, Role.BASIS)
    if not is_name or KEY_MATERIAL.search(label) or re.fullmatch(r"[\da-fA-F]{2}", label):
        return None
    if (is_value(label) and "=" not in match[0]) or is_fault(label):
        return None
    return label.strip(), line[match.end() :]


def titles(lines: list[str], options: ReadOptions) -> Iterator[str]:
    """The opening lines that cannot be data. The last of `lines` is a round, if any is."""
    below_heading = False
    round_cells = len(_plain_cells(lines[-1])) if lines else 0
    # Where each line is one round, any short line could be a round that went wrong.
    is_column = bool(lines) and len(lines[-1].strip(' \t,;"').split(",")[0]) < 32
    is_column = is_column and round_cells < 8 and not re.search(r"[01]{8}", lines[-1])
    above_bits = sum(bool(re.fullmatch(r"[\da-fx]{2,4}\W*", line)) for line in lines) < 2
    for line in lines:
        cells = _plain_cells(line)
        values = sum(cell in ("0", "1") for cell in cells)
        if KEY_MATERIAL.search(line) or values > (len(cells) != round_cells):
            return
        if is_declared(cells, options) or is_fault(line) or _labels_a_value(line, above_bits):
            return
        is_heading = meaning_of(line).role is not Role.OTHER and not is_value(line)
        words = [word for word in re.findall(r"[^\W\d_]+", line) if _is_word(word)]
        # One word is more likely a spoilt value than a title, above all below a heading.
        may_be_value = below_heading or (is_column and not _TOPIC.search(line))
        parts = len(words) + bool(words and not below_heading and re.search(r"\W\d", line))
        if not (is_heading or _WORDLESS_TITLE.fullmatch(line) or parts > may_be_value):
            return
        below_heading |= is_heading
        yield line


def _plain_cells(line: str) -> list[str]:
    return [cell.strip(' "') for cell in re.split(r"[,;\t]", line.strip(' \t,;"'))]


def is_declared(cells: list[str], options: ReadOptions) -> bool:
    declared = set(map(normalised, options.no_detection)) - {""}
    return any(normalised(cell) in declared for cell in cells)


def is_fault(line: str) -> bool:
    return len(line.split()) <= 6 and bool(_FAULT.search(line)) and not _TOPIC.search(line)


def _labels_a_value(line: str, above_bits: bool) -> bool:
    """As in `bits: 1` or `key = [a5`, with the other values on the lines below."""
    if not (label := split_label(line)):
        return False
    rest = label[1].strip(" ,;")
    if re.fullmatch(r"[\[({]+[\s\w.'\"+-]*", rest):
        return True
    is_byte = not above_bits and re.fullmatch(r"(?i)\d{1,3}|(?:0x)?[\da-f]{2}", rest)
    is_round = normalised(rest) in (*"01hvda",) or bool(is_byte)
    return is_round and meaning_of(label[0]).role in OUTCOME_ROLES


def _is_word(letters: str) -> bool:
    if is_value(letters) or _NO_WORD.fullmatch(letters):
        return False
    return len(letters) > 2 or not letters.isascii()
