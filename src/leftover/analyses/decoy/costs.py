"""Where a decoy-state plan's detections go, and what each declared interval costs."""

from collections.abc import Collection, Iterator

from leftover.analyses.decoy.forecast import Forecast, Terms, forecast
from leftover.analyses.decoy.source import Source, as_source, middle
from leftover.analyses.decoy.yardsticks import endless_length, true_entropy


def intervals(source: Source) -> dict[str, tuple[float, float]]:
    """Those that are not exact, by name."""
    return {name: ends for name, ends in _declared(source) if ends[0] < ends[1]}


def made_exact(source: Source, names: Collection[str]) -> Source:
    *levels, alice_z, bob_z = (
        float(middle(ends)) if name in names else ends for name, ends in _declared(source)
    )
    changed = {"intensities": levels, "alice_z": alice_z, "bob_z": bob_z}
    return as_source(vars(source) | changed)


def gain_if_exact(found: Forecast, terms: Terms, names: Collection[str]) -> int:
    if not names:
        return 0
    exact = forecast(made_exact(found.source, names), found.link, terms)
    return max(exact.key_bits - found.key_bits, 0)


def costs(found: Forecast, terms: Terms) -> dict[str, int]:
    """Whole bits, which with the key add up to the detections."""
    counts, loose = found.counts, intervals(found.source)
    exact = made_exact(found.source, loose)
    keyed = [basis for basis in (0, 1) if found.leak_bits[basis] is not None]
    truths = [true_entropy(found, basis, terms.overlap) for basis in keyed]
    # What is left after each step, from the detections down to the bound of an endless block.
    left = {
        "sifting": counts.sifted.sum(),
        "test_basis": counts.sifted[keyed].sum(),
        "multi_photon": sum(rounds for rounds, _ in truths),
        "phase_errors": sum(secret for _, secret in truths),
        "few_settings": sum(endless_length(exact, counts, b, terms.overlap) for b in keyed),
    }
    spent, before = {}, round(counts.detections)
    for name, after in left.items():
        spent[name] = max(before - round(after), 0)
        before -= spent[name]
    wide, leak = gain_if_exact(found, terms, loose), round(sum(filter(None, found.leak_bits)))
    rest = before - wide - leak - found.key_bits
    return spent | {"intervals": wide, "finite_size": rest, "leak": leak}


def _declared(source: Source) -> Iterator[tuple[str, tuple[float, float]]]:
    for label, level in zip(source.labels, source.intensities, strict=True):
        yield f"intensity {label}", level
    yield "alice_z", source.alice_z
    yield "bob_z", source.bob_z
