"""Which columns of a table are the time and the loss, and in which units. In doubt, it asks."""

import math
import os
import re
from datetime import datetime
from typing import Any

import numpy as np

from leftover.analyses.optics.profile import Profile
from leftover.analyses.optics.profile_text import MAX_ROWS, Table, read_table
from leftover.bounds.tails import Floats
from leftover.core import validate
from leftover.errors import InputError

_UNITS = {"db": "a loss in dB", "efficiency": "an efficiency", "percent": "an efficiency in %"}
_TIME_WORDS = {"t", "time", "times", "timestamp", "utc", "elapsed"}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
}
_LOSS_WORDS = {"loss", "losses", "attenuation"}
_EFFICIENCY_WORDS = {"efficiency", "eff", "eta", "transmittance", "transmission", "transmissivity"}
_TOTAL_WORDS = {"tot", "total"}
# These make a column something other than the link's own loss, or put it on another scale.
_OTHER_SCALES = {"km", "dbm", "dbw", "log", "ln", "ppm", "e", "x"}
# A step this many times as long as both of its neighbours is taken for missing rows.
_GAP = 10


def as_profile(value: Any, unit: str | None = None, column: str | int | None = None) -> Profile:
    """A profile from its file, or from named columns such as a dict's or a DataFrame's."""
    if isinstance(value, Profile):
        return value
    if unit is not None:
        unit = validate.choice("loss_unit", str(unit).lower(), _UNITS)
    is_file = isinstance(value, str | os.PathLike)
    try:
        return _profile(read_table(value) if is_file else _table(value), unit, column)
    except InputError as error:
        raise InputError(f"{value if is_file else '`loss_profile`'}: {error}") from None


def _table(value: Any) -> Table:
    if not hasattr(value, "keys"):
        raise InputError('give a file, or columns such as {"time": [...], "loss_db": [...]}')
    columns = {str(name): np.ravel(value[name]) for name in value}
    sizes = set(map(len, columns.values()))
    if len(sizes) != 1 or max(sizes) > MAX_ROWS:
        raise InputError(f"its columns must be of one length, of at most {MAX_ROWS:,}")
    cells = [list(map(str, column)) for column in columns.values()]
    return Table(list(columns), cells, list(range(1, max(sizes) + 1)))


def _profile(table: Table, unit: str | None, column: str | int | None) -> Profile:
    if len(table.lines) < 2 or len(table.names) < 2:
        raise InputError("a profile needs a time and a loss, in two rows at least")
    clock = _time_column(table)
    light = _loss_column(table, clock, column)
    times = _times(table, clock)
    values = _numbers(table, light)
    unit = _unit(table.names[light], values, unit)
    order = np.argsort(times)
    reading = f"{_title(table, light)} as {_UNITS[unit]}"
    return Profile(times[order], _efficiency(values, unit, reading)[order], reading)


def _words(name: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub("dB(?![mW])|Db", " db ", name))
    return set(re.findall(r"[a-z]+|%", spaced.lower().replace("η", " eta ")))


def _title(table: Table, index: int) -> str:
    return f"column {table.names[index]!r:.40}" if table.names[index] else f"column {index + 1}"


def _time_column(table: Table) -> int:
    if not any(table.names):
        return 0
    words = list(map(_words, table.names))
    found = [i for i, w in enumerate(words) if w & _TIME_WORDS or (w and w <= _SECONDS.keys())]
    if not found:
        raise InputError("no column is named as the time; call it time_s, time_ms or time_min")
    # A lone T may also be a transmittance.
    return min(found, key=lambda i: words[i] == {"t"})


def _loss_column(table: Table, clock: int, given: str | int | None) -> int:
    others = [i for i in range(len(table.names)) if i != clock]
    if given is not None:
        wanted = str(given).strip().casefold()
        found = [i for i in others if wanted in (table.names[i].casefold(), str(i + 1))]
    else:
        words = list(map(_words, table.names))
        found = [i for i in others if words[i] & (_LOSS_WORDS | _EFFICIENCY_WORDS)] or others
        found = [i for i in found if words[i] & _TOTAL_WORDS] or found
    if len(found) != 1:
        listed = ", ".join(_title(table, i) for i in (found or others)[:8])
        raise InputError(f"say with `loss_column`, by name or number, which is the loss: {listed}")
    return found[0]


def _numbers(table: Table, index: int) -> Floats:
    def number(cell: str, line: int) -> float:
        try:
            if not math.isnan(value := float(cell)):
                return value
        except ValueError:
            pass
        raise InputError(f"line {line} has {cell!r:.30} in {_title(table, index)}, not a number")

    return np.array(list(map(number, table.columns[index], table.lines)))


def _times(table: Table, index: int) -> Floats:
    times = _clock_times(table.columns[index])
    if times is None:
        words = _words(table.names[index]) - _TIME_WORDS
        scales = {_SECONDS[word] for word in words & _SECONDS.keys()}
        if words and len(scales) != 1:
            raise InputError(
                f"the unit of {_title(table, index)} is unclear; call it time_s or time_min"
            )
        times = _numbers(table, index) * max(scales, default=1.0)
    if np.abs(times).max() > 1e11:
        raise InputError(f"the times in {_title(table, index)} are too large to be seconds")
    times = times.round(6)
    steps = np.diff(times) * np.sign(times[1] - times[0])
    if (wrong := np.flatnonzero(steps <= 0)).size:
        raise InputError(f"the time repeats or turns back at line {table.lines[wrong[0] + 1]}")
    around = np.pad(steps, 1, mode="reflect")
    if (gaps := np.flatnonzero(steps > _GAP * np.maximum(around[:-2], around[2:]))).size:
        raise InputError(
            f"the time jumps by {steps[gaps[0]]:g} s at line {table.lines[gaps[0] + 1]}; give one "
            "pass, with rows of no efficiency for any time without a link"
        )
    return times


def _clock_times(cells: list[str]) -> Floats | None:
    """Seconds since the earliest, if all are dates with times."""
    try:
        stamps = [datetime.fromisoformat(cell if ":" in cell else "") for cell in cells]
        seconds = np.array([(stamp - stamps[0]).total_seconds() for stamp in stamps])
    except (ValueError, TypeError):
        return None
    return np.asarray(seconds - seconds.min())


def _unit(name: str, values: Floats, given: str | None) -> str:
    words, stated = _words(name), None
    if words & _OTHER_SCALES:
        pass
    elif "db" in words and (words & (_LOSS_WORDS | _EFFICIENCY_WORDS) or words == {"db"}):
        stated = "db"
    elif words & _EFFICIENCY_WORDS and not words & _LOSS_WORDS:
        if words & {"%", "percent", "pct"}:
            stated = "percent"
        elif not given and 0 <= values.min() <= values.max() <= 1:
            stated = "efficiency"
    if given and stated and given != stated:
        raise InputError(f"column {name!r:.40} is {_UNITS[stated]}, which contradicts `loss_unit`")
    if (unit := given or stated) is None:
        raise InputError(
            f"the values from {values.min():g} to {values.max():g} have no certain unit; set "
            "`loss_unit` to dB, efficiency or percent (an efficiency in %)"
        )
    return unit


def _efficiency(values: Floats, unit: str, reading: str) -> Floats:
    if unit == "db":
        # A link has no gain, so either sign means a loss, as long as all have the same.
        if values.min() < 0 < values.max():
            raise InputError(f"cannot take {reading}: it has values of both signs")
        values = 10 ** (-np.abs(values) / 10)
    elif unit == "percent":
        values = values / 100
    if not 0 <= values.min() <= values.max() <= 1:
        raise InputError(
            f"cannot take {reading}: it leaves the range from none to all of the light"
        )
    if not values.any():
        raise InputError(f"with {reading}, no light ever arrives")
    return values
