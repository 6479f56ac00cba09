"""Lines of text that several commands print."""

import math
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


def distilled_lines(result: Mapping[str, Any]) -> Iterator[str]:
    """How a key was made and what it rests on, from a block's JSON fields."""
    if result["undetected_rounds"] or result["mismatched_rounds"]:
        yield (
            f"Sifting dropped {result['undetected_rounds']:,} rounds with no detection and "
            f"{result['mismatched_rounds']:,} with mismatched bases."
        )
    if (errors := result["test_errors"]) is not None:
        yield (
            f"The test found {errors:,} errors in {result['test_rounds']:,} rounds "
            f"({errors / result['test_rounds']:.2%}); it accepts {result['max_errors']:,}."
        )
    yield from _certificate_lines(result)


def copy_warning(result: Mapping[str, Any], qber: float | None) -> Iterator[str]:
    """A warning if there were implausibly no errors. In the fixed protocol, only Bob can tell."""
    if result["analysis"] == "fixed":
        errors, compared = result["test_errors"], result["test_rounds"]
    else:
        errors, compared = sum(part["errors"] for part in result["parts"]), result["rounds"]
    if errors == 0 and compared * (0.001 if qber is None else qber) > math.log(1e6):
        key = f"key {result['key_id']}" if "key_id" in result else "this key"
        yield f"Warning: no error was seen. If Bob's file is a copy of Alice's, discard {key}."


def _certificate_lines(certificate: Mapping[str, Any]) -> Iterator[str]:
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
