"""Which setting a table means, where it may write a label, an index or the intensity."""

from collections.abc import Sequence

from leftover.analyses.decoy.source import Source
from leftover.errors import InputError


def setting_index(source: Source, written: Sequence[str]) -> list[int]:
    """The setting that each text names. All must be labels, or all indices, or all intensities.

    Raises:
        InputError: If none of these readings fits, or two fit and disagree.
    """
    labels = {label.casefold(): i for i, label in enumerate(source.labels)}
    indices = {str(i): i for i in range(len(labels))}
    readings = [
        [labels.get(text.casefold()) for text in written],
        [indices.get(text) for text in written],
        [_by_intensity(source, text) for text in written],
    ]
    fitting = [[i for i in reading if i is not None] for reading in readings if None not in reading]
    # Labels that the source chose for itself say how the records write the settings.
    declared = labels != indices and None not in readings[0]
    if declared or (fitting and all(reading == fitting[0] for reading in fitting)):
        return fitting[0]
    shown = ", ".join(f"{text!r:.20}" for text in list(dict.fromkeys(written))[:5])
    if fitting:
        raise InputError(
            f"the settings {shown} can be read in two ways, as indices or as intensities; give "
            "them words as labels, in `source` and here"
        )
    raise InputError(
        f"the settings {shown} are not those of `source`; write them as its labels, "
        f"{', '.join(source.labels)}, or set its labels to match"
    )


def _by_intensity(source: Source, text: str) -> int | None:
    try:
        value = float(text)
    except ValueError:
        return None
    fits = [i for i, (low, high) in enumerate(source.intensities) if low <= value <= high]
    return fits[0] if len(fits) == 1 else None
