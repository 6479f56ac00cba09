"""The declared transmitter and receiver: the only facts about the apparatus that the bound uses."""

import json
import math
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from leftover.bounds.tails import Floats
from leftover.core import validate
from leftover.errors import InputError

Interval = tuple[float, float]

MAX_INTENSITY = 10.0
_SUM_TOLERANCE = 1e-9
_LEAST_PROBABILITY = 1e-9
_MAX_FILE_BYTES = 1 << 16
_REQUIRED = ("intensities", "probabilities", "alice_z", "bob_z")


@dataclass(frozen=True, init=False)
class Source:
    """A decoy-state system, as declared before the block. A pair of numbers is an interval.

    Args:
        intensities: The mean photon number of each of two to four settings.
        probabilities: The chance of each setting when Alice picks Z. They must sum to 1 within
            1e-9, and are taken to be exact once divided by their sum.
        alice_z: Alice's chance of picking Z.
        bob_z: Bob's chance of picking Z; for a passive receiver, Z's share of single photons.
        probabilities_x: The chance of each setting when Alice picks X, if that differs.
        labels: How the records write the settings. By default 0, 1, 2.
        receiver: "active", or "passive" for a beam splitter.

    Raises:
        InputError: Naming the field that cannot be used.

    Example:
        >>> source = leftover.Source(
        ...     intensities=[0.6, [0.148, 0.152], 0],
        ...     probabilities=[0.7, 0.2, 0.1],
        ...     alice_z=0.8,
        ...     bob_z=[0.79, 0.81],
        ... )
        >>> print(source.to_toml(), end="")
        intensities = [0.6, [0.148, 0.152], 0.0]
        probabilities = [0.7, 0.2, 0.1]
        labels = ["0", "1", "2"]
        alice_z = 0.8
        bob_z = [0.79, 0.81]
        receiver = "active"
    """

    intensities: tuple[Interval, ...]
    probabilities: tuple[float, ...]
    probabilities_x: tuple[float, ...]
    labels: tuple[str, ...]
    alice_z: Interval
    bob_z: Interval
    receiver: str

    def __init__(
        self,
        intensities: Sequence[float | Sequence[float]],
        probabilities: Sequence[float],
        alice_z: float | Sequence[float],
        bob_z: float | Sequence[float],
        *,
        probabilities_x: Sequence[float] | None = None,
        labels: Sequence[str | int] | None = None,
        receiver: str = "active",
    ) -> None:
        try:
            levels = _intensities(intensities)
            in_z = in_x = _probabilities("probabilities", probabilities, levels)
            if probabilities_x is not None:
                in_x = _probabilities("probabilities_x", probabilities_x, levels)
            if not all(z or x for z, x in zip(in_z, in_x, strict=True)):
                raise InputError("probabilities has a setting that is never sent; leave it out")
            vars(self).update(
                intensities=levels,
                probabilities=in_z,
                probabilities_x=in_x,
                labels=_labels(labels, len(levels)),
                alice_z=_chance_of_z("alice_z", alice_z),
                bob_z=_chance_of_z("bob_z", bob_z),
                receiver=validate.choice("receiver", receiver, ("active", "passive")),
            )
        except InputError as error:
            # These are fields, which the command must not show as options.
            raise InputError(f"the source's {str(error).replace('`', '')}") from None

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Source":
        """The source that a TOML file declares. Raises InputError, naming the file and field."""
        try:
            with Path(path).open("rb") as file:
                content = file.read(_MAX_FILE_BYTES + 1)
            if len(content) > _MAX_FILE_BYTES:
                raise InputError("this is too large to be a source file")
            return as_source(tomllib.loads(content.decode("utf-8-sig")))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not a TOML file: {error}") from None

    def to_toml(self) -> str:
        """The text of a file that `read` turns into an equal source."""

        def short(interval: Interval) -> float | Interval:
            return interval[0] if interval[0] == interval[1] else interval

        shown = dict(
            vars(self),
            intensities=[short(level) for level in self.intensities],
            alice_z=short(self.alice_z),
            bob_z=short(self.bob_z),
        )
        if self.probabilities_x == self.probabilities:
            del shown["probabilities_x"]
        return "".join(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in shown.items())


def as_source(value: object) -> Source:
    """A source, from itself, its fields or its file."""
    if isinstance(value, Source):
        return value
    if isinstance(value, str | os.PathLike):
        return Source.read(value)
    if not isinstance(value, Mapping):
        raise InputError(f"`source` must be a Source or a TOML file, not {type(value).__name__}")
    known = [field.name for field in fields(Source)]
    if unknown := [name for name in value if name not in known]:
        raise InputError(f"a source has no field {unknown[0]!r}, only {', '.join(known)}")
    if missing := [name for name in _REQUIRED if name not in value]:
        raise InputError(f"the source lacks {' and '.join(missing)}")
    return Source(**value)


def setting_chances(source: Source) -> Floats:
    """Pr[setting], by Alice's basis and setting."""
    chances = np.array([source.probabilities, source.probabilities_x])
    return chances / chances.sum(axis=1, keepdims=True)


def bob_z_range(source: Source) -> Interval:
    """Bob's chance of Z, whatever Eve sends: bright pulses move a splitter's towards 1/2."""
    low, high = source.bob_z
    return (min(low, 0.5), max(high, 0.5)) if source.receiver == "passive" else (low, high)


def middle(intervals: Interval | Sequence[Interval]) -> Floats:
    """What an honest device is expected to do."""
    return np.mean(intervals, axis=-1)


def _listed(name: str, value: object, size: int | None = None) -> list[Any]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(value, list | tuple):
        raise InputError(f"{name} must be a list, not {value!r}")
    if size is not None and len(value) != size:
        raise InputError(f"{name} has {len(value)} entries, but there are {size} intensities")
    return list(value)


def _interval(name: str, value: object) -> Interval:
    ends = _listed(name, value) if isinstance(value, list | tuple | np.ndarray) else [value] * 2
    numbers = [validate.number(name, end) + 0.0 for end in ends]
    if len(numbers) != 2 or numbers[0] > numbers[1]:
        raise InputError(f"{name} takes a number or an interval [low, high], not {value!r}")
    return numbers[0], numbers[1]


def _intensities(value: object) -> tuple[Interval, ...]:
    levels = tuple(_interval("intensities", level) for level in _listed("intensities", value))
    if not 2 <= len(levels) <= 4:
        raise InputError(f"intensities must list two to four settings, not {len(levels)}")
    if not all(low >= 0 and high <= MAX_INTENSITY for low, high in levels):
        raise InputError(f"intensities must be mean photon numbers from 0 to {MAX_INTENSITY:g}")
    return levels


def _probabilities(name: str, value: object, levels: Sequence[Interval]) -> tuple[float, ...]:
    chances = tuple(validate.number(name, p) + 0.0 for p in _listed(name, value, len(levels)))
    if not all(p == 0 or _LEAST_PROBABILITY <= p <= 1 for p in chances):
        raise InputError(f"{name} must each be 0, or from {_LEAST_PROBABILITY:g} to 1")
    if abs(math.fsum(chances) - 1) > _SUM_TOLERANCE:
        raise InputError(f"{name} must sum to 1, not {math.fsum(chances):.10g}")
    *others, brightest = sorted(level for level, p in zip(levels, chances, strict=True) if p)
    if brightest[0] <= max((high for _, high in others), default=0):
        raise InputError(
            "intensities must have, in each basis, a brightest setting that lies wholly above "
            "the others and above 0"
        )
    return chances


def _chance_of_z(name: str, value: object) -> Interval:
    low, high = _interval(name, value)
    if not _LEAST_PROBABILITY <= low <= high <= 1 - _LEAST_PROBABILITY:
        raise InputError(f"{name} must lie above 0 and below 1, not {value!r}")
    return low, high


def _labels(value: object, size: int) -> tuple[str, ...]:
    given = range(size) if value is None else _listed("labels", value, size)
    labels = tuple(str(label).strip() for label in given)
    # Labels go into tables, where they must need no quotes and start no formula.
    if not all(re.fullmatch(r"\w[\w .+-]{0,39}|-\d{1,9}", label) for label in labels):
        raise InputError("labels must be plain words or numbers, of at most 40 characters")
    if len({label.casefold() for label in labels}) < size:
        raise InputError("labels must all differ")
    return labels
