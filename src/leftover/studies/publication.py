"""The files that `reproduce` writes."""

from leftover.studies.figures import Tables, figures
from leftover.studies.plotting import image_file
from leftover.studies.report import report
from leftover.studies.tables import csv_file

_TABLES = ("table1", "table2", "figure1", "figure2a", "figure2b", "figure3", "rates")
_IMAGES = [
    (stem, kind) for stem in ("figure1", "figure2", "figure3", "rates") for kind in ("pdf", "png")
]
FILE_NAMES = ["report.md", *(f"{stem}.csv" for stem in _TABLES), *map(".".join, _IMAGES)]


def files(tables: Tables) -> dict[str, bytes]:
    drawn = figures(tables)
    contents = [
        report(tables).encode(),
        *(csv_file(tables[stem]) for stem in _TABLES),
        *(image_file(drawn[stem], kind) for stem, kind in _IMAGES),
    ]
    return dict(zip(FILE_NAMES, contents, strict=True))
