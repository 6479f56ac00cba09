"""What the summaries of `distil` and `certify` say about a decoy-state key."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Source
from leftover.analyses.decoy.textbook import textbook_key_bits
from leftover.analyses.ladder import origin_note, part_line
from leftover.core.record import BASIS_NAMES

NOTE = origin_note("decoy")


def textbook(
    source: Source, counts: Counts, leak_bits: int, tag_bits: int, eps_tot: float
) -> int | None:
    """The textbook key on the same terms: it pays the syndrome and the tag, and gets all of eps."""
    return textbook_key_bits(source, counts, leak_bits, eps_tot, 2.0 ** (1 - tag_bits))


def textbook_line(key_bits: int | None) -> str:
    if key_bits is None:
        return "The textbook bound does not apply to this source."
    return (
        f"The textbook bound would give {key_bits:,} bits from these counts and this leak, "
        "from basis Z and with exact intensities."
    )


def figures(certificate: Mapping[str, Any]) -> dict[str, int | None]:
    z = certificate["parts"][0]
    counts = Counts(*(np.array([p[n] for p in certificate["parts"]]) for n in ("sifted", "errors")))
    source, eps_tot = Source(**certificate["source"]), certificate["eps_tot"]
    return {
        "textbook_key_bits": textbook(source, counts, z["syndrome_bits"], z["tag_bits"], eps_tot)
    }


def summarise(certificate: Mapping[str, Any]) -> Iterator[str]:
    for name, part in zip(BASIS_NAMES, certificate["parts"], strict=True):
        line = part_line(f"Basis {name}", part | {"errors": sum(part["errors"])})
        yield line if part["eps_sec"] else f"{line.partition('),')[0]}), used as the test alone."
    if certificate["parts"][0]["dropped"] is None:
        yield "Rounds with mismatched bases were not recorded; they can lengthen the key."
    yield textbook_line(figures(certificate)["textbook_key_bits"])
    yield f"Security: eps_tot {certificate['eps_tot']:g}"


def caveats(certificate: Mapping[str, Any]) -> list[str]:
    return ["Assumes the source as declared, with a random phase for every pulse."]
