"""`reproduce`: the paper's tables and figures, and how ours compare."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from leftover.core import validate
from leftover.core.results import Report, Result
from leftover.files.writing import require_writable, write_new
from leftover.studies import paper, publication
from leftover.studies.parallel import Progress
from leftover.studies.report import comparisons


@dataclass(frozen=True)
class Reproduction(Result):
    """The files that were written, and whether every table agrees with the paper's."""

    agrees: bool
    comparisons: tuple[Any, ...]
    files: tuple[Path, ...]

    def report(self) -> Report:
        fields = {
            "agrees": self.agrees,
            "comparisons": list(map(asdict, self.comparisons)),
            "files": list(map(str, self.files)),
        }
        start = self.files[0].with_name("report.md")
        lines = [*map(str, self.comparisons), f"Wrote {len(self.files)} files; start with {start}."]
        return Report(fields, lines, exit_code=0 if self.agrees else 1)


def reproduce(
    out: str | os.PathLike[str],
    *,
    quick: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Redo the paper's tables and figures.

    Args:
        out: The folder for all files.
        quick: Draw the figures from coarse grids. The tables are the same.
        workers: The processes to use; by default one for each core.
        progress: Called with the jobs done, and all jobs.

    Returns:
        The files, and the comparison with the printed tables.

    Raises:
        InputError: If a file exists or cannot be written.

    Example:
        >>> leftover.reproduce("paper", quick=True, workers=1).agrees
        True
    """
    if workers is not None:
        validate.count("workers", workers, 1, 4096)
    require_writable(Path(out, name) for name in publication.FILE_NAMES)
    grids = paper.Grids.quick() if quick else paper.Grids.full()
    tables = paper.compute(grids, progress=progress, workers=workers)
    files = {Path(out, name): content for name, content in publication.files(tables).items()}
    write_new(files)
    results = tuple(comparisons(tables))
    return Reproduction(all(r.agreeing == r.total for r in results), results, tuple(files))
