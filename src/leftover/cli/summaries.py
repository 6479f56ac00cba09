"""Lines of text that several commands print."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from leftover.planning.fixed import FixedProtocol

ADAPTIVE_NOTE = (
    "The adaptive analysis was derived for this project from the paper's lemmas, "
    "and is not peer reviewed."
)
UNIFORM_NOTE = "Assumes that the two bases were exactly equally likely."
UNCALIBRATED_NOTE = "The code is outside its calibrated range, so its leak is a conservative one."


def key_line(key_bits: int, rounds: int) -> str:
    return f"{key_bits:,} key bits from {rounds:,} rounds ({key_bits / rounds:.4f} per round)"


def budget_line(fields: Mapping[str, Any]) -> str:
    shares = (name for name in ("eps_cor", "eps_pe", "eps_pa", "eps_auth") if fields.get(name))
    terms = " + ".join(f"{name} {fields[name]:.3g}" for name in shares)
    return f"Security: {terms} <= {fields['eps_tot']:g}"


def protocol_lines(protocol: "FixedProtocol") -> Iterator[str]:
    yield (
        f"Test {protocol.test_rounds:,} rounds and accept up to {protocol.max_errors:,} errors; "
        f"send {protocol.leak_bits:,} syndrome bits and a {protocol.tag_bits}-bit tag."
    )
    yield "Where the bits go:"
    rows = {name: bits for name, bits in protocol.costs().items() if bits or name != "overlap"}
    width = len(f"{protocol.rounds:,}")
    for name, bits in (rows | {"key": protocol.key_bits}).items():
        yield f"  {name.replace('_', ' '):<13}{bits:>{width},}  {bits / protocol.rounds:6.1%}"
    yield budget_line(vars(protocol))


def gain_line(key_bits: int, old_key_bits: int) -> str:
    if not old_key_bits:
        return "The old leftover hash lemma would give no key."
    gain = key_bits - old_key_bits
    return (
        f"The old leftover hash lemma would give {old_key_bits:,} bits: "
        f"the new one gains {gain:,} ({gain / old_key_bits:+.1%})."
    )


def certificate_lines(certificate: Mapping[str, Any]) -> Iterator[str]:
    """How a distilled key was made, and what it rests on."""
    if certificate["analysis"] == "fixed":
        yield (
            f"Disclosed: {certificate['test_rounds']:,} test bits, "
            f"{certificate['leak_bits']:,} syndrome bits and a {certificate['tag_bits']}-bit tag."
        )
        yield budget_line(certificate)
    else:
        names = (
            ("Basis Z", "Basis X") if certificate["sampling"] == "bases" else ("Half A", "Half B")
        )
        for name, part in zip(names, certificate["parts"], strict=True):
            yield (
                f"{name}: {part['errors']:,} errors in {part['rounds']:,} rounds "
                f"({part['errors'] / part['rounds']:.2%}), {part['charged_bits']:,} bits "
                f"disclosed, {part['key_bits']:,} key bits."
            )
        yield f"Security: eps_tot {certificate['eps_tot']:g}"
        yield ADAPTIVE_NOTE
    if certificate["sampling"] == "random":
        yield UNIFORM_NOTE
