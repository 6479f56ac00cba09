"""Writes one party's detections as a table, with a row for each."""

from collections.abc import Sequence

import pyarrow as pa
from pyarrow import csv

from leftover.core.record import BASIS_NAMES, Record


def pulse_table(record: Record, labels: Sequence[str]) -> memoryview:
    """The columns pulse, basis and bit, and for Alice the setting's label."""
    columns = {
        "pulse": record.pulses,
        "basis": pa.DictionaryArray.from_arrays(record.bases, BASIS_NAMES),
        "bit": record.bits,
    }
    if record.settings is not None:
        columns["setting"] = pa.DictionaryArray.from_arrays(record.settings, labels)
    out = pa.BufferOutputStream()
    out.write(f"{','.join(columns)}\n".encode())
    options = csv.WriteOptions(include_header=False, quoting_style="none")
    csv.write_csv(pa.table(columns), out, options)
    return memoryview(out.getvalue())
