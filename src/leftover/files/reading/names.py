"""What a column's name says about its content."""

import re
import unicodedata
from enum import Enum, auto
from typing import NamedTuple

from leftover.files.reading.options import Party


class Role(Enum):
    BIT = auto()
    STATE = auto()
    BARE = auto()
    """Only a party's name."""
    BASIS = auto()
    UNCLEAR_BASIS = auto()
    MATCH = auto()
    DETECTED = auto()
    UNDETECTED = auto()
    DOUBLE_CLICK = auto()
    UNCLEAR_FLAG = auto()
    ROUND = auto()
    DETECTOR = auto()
    DECOY = auto()
    OTHER = auto()


class Meaning(NamedTuple):
    role: Role
    party: Party | None = None


OUTCOME_ROLES = (Role.BIT, Role.STATE, Role.BARE)
"""In order of preference."""

_PARTIES: dict[Party, tuple[str, ...]] = {
    "alice": ("alice", "a", "tx", "sender", "transmitter", "sent", "prep", "prepared"),
    "bob": ("bob", "b", "rx", "receiver", "received"),
}
_FILLER = "(?:raw|sifted|measured|measurement|meas|chosen|choices?|encoding|encoded|random)*"
_BASIS = "(?:basis|bases|base)"
_PATTERNS = {
    Role.BASIS: f"{_FILLER}{_BASIS}{_FILLER}(?:values?)?",
    Role.BIT: f"{_FILLER}(?:bits?|keys?|values?|results?|outcomes?|measurements?|data)+{_FILLER}",
    Role.STATE: f"{_FILLER}(?:photon|qubit)?(?:states?|pol|polari[sz]ations?|symbols?)+",
    Role.MATCH: f"(?:is)?(?:(?:match|matching|matched|same|equal){_BASIS}"
    f"|{_BASIS}(?:match|matches|matched|matching|equal|agree)|sift|sifted)",
    Role.DETECTED: "(?:is|has|photon)?(?:detected|detections?|clicks?|clicked)",
    Role.UNDETECTED: "(?:is|photon)?(?:lost|undetected|noclick|nodetection|erased)",
    Role.DOUBLE_CLICK: "(?:is)?(?:double|multi)(?:clicks?|detection)",
    Role.UNCLEAR_FLAG: "(?:is)?(?:valid|invalid|keep|kept|discard|discarded)",
    Role.ROUND: "(?:round|pulse|qubit|photon|slot|seq|sequence|event|trial|shot|bit)?"
    "(?:id|index|idx|number|num|no|nr)|round|slot|seq|trial|shot|pulse",
}
_DECOY = re.compile(r"decoy|intensit|meanphoton|pulse(?:type|class|kind)")

_DEVICE = "(?:det|detector|clicks?|counts?|spd|spad|apd|snspd|ch|channel|d)"
_DETECTOR = re.compile(
    f"(?P<before>alice|bob|tx|rx)?(?P<device>{_DEVICE})*?(?P<state>[hvda]|[zx][01]|\\d)"
    f"(?:det|detector|clicks?|counts?)?(?P<after>alice|bob)?"
)


def detector_of(name: str) -> tuple[Party | None, str] | None:
    """The party and the state or number in a name such as `bob_H`, `click_x0` or `det1`."""
    match = _DETECTOR.fullmatch(key_of(name)[:40])
    if not match or (match["state"].isdigit() and not match["device"]):
        return None
    owner = match["before"] or match["after"]
    return next((party for party in _PARTIES if owner in _PARTIES[party]), None), match["state"]


def names_bases(name: str) -> bool:
    """Whether a heading or a file's name announces bases, and not the key from one basis."""
    words = " ".join(_words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d)", " ", name)))
    if re.search(
        r"\b(?:[zx]|hv|da|match\w*|same|equal|both|one) bas[ie]s"
        r"|bas[ie]s (?:[zx]\b|match|agree|recon|sift)",
        words,
    ):
        return False
    if re.search(r"bas[ie]s (?:and |then )?(?:bit|key|val)|(?:bits?|and|then) bas[ie]s", words):
        return True
    is_short = len(re.findall(r"[a-z]{2,}", words)) <= 3 and not re.search("key|bits", words)
    return is_short and bool(re.search(r"bas[ie]s\b", words))


def key_of(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(_words(name)) or name.strip()


def meaning_of(name: str) -> Meaning:
    words = _words(re.sub(r"(?<=\S)\s*[(\[](?!(?i:alice|bob|[ab][)\]])).*?[)\]]", "", name))
    squashed = "".join(words)
    if _DECOY.search(key_of(name)) or {"mu", "\u03bc"} & set(words):
        return Meaning(Role.DECOY)
    if role := _role(squashed):
        return Meaning(role)
    for party, spellings in _PARTIES.items():
        for spelling in (spelling for spelling in spellings if spelling in squashed):
            for rest in _without(spelling, words):
                if rest in ("", "raw", "sifted", "measured"):
                    return Meaning(Role.BARE, party)
                if role := _role(rest):
                    return Meaning(role, party)
    if re.search("basis|bases|setting|choice|angle|axis", squashed) and words[0] != "eve":
        return Meaning(Role.UNCLEAR_BASIS)
    return Meaning(Role.OTHER)


def _words(name: str) -> list[str]:
    name = unicodedata.normalize("NFKC", name[:200]).replace("#", " number ")
    name = re.sub("['\u2019][sS]\\b", "", name)
    return re.findall(r"[^\W_]+", name.casefold())


def _without(party: str, words: list[str]) -> list[str]:
    """What may be left of a name once the party is taken from its start, its end or its middle."""
    squashed = "".join(words)
    rests = [squashed.removeprefix(party), squashed.removeprefix(f"{party}s")]
    rests += [squashed.removesuffix(party), "".join(word for word in words if word != party)]
    return [rest for rest in rests if rest != squashed]


def _role(squashed: str) -> Role | None:
    return next((role for role, form in _PATTERNS.items() if re.fullmatch(form, squashed)), None)
