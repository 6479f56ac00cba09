"""Computes the paper's tables and the data of its figures, on the grids of its Appendix D."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from leftover.analyses.fixed.margins import Security
from leftover.analyses.fixed.min_block import min_block
from leftover.analyses.fixed.plans import plan_fixed
from leftover.analyses.fixed.protocols import analyse
from leftover.analyses.leaks import Leak
from leftover.studies import printed
from leftover.studies.parallel import Progress, run_all
from leftover.studies.points import Series, plan_point
from leftover.studies.tables import Row

NEW, OLD = Series(), Series(lhl="old")
ANALYTIC_NEW, ANALYTIC_OLD = Series(tails="analytic"), Series(lhl="old", tails="analytic")
REAT = Series("reat", None, None)
REAL = {name: Series(name, leak="code") for name in ("fixed", "adaptive", "joint")}

RATE_QBERS = (0.01, 0.025)
SHORT_BLOCKS = (1000, 2000, 3000, 4000, 5000)
TARGETS = (1e-10, 1e-8, 1e-6)
_TABLE_1 = {"old": OLD, "new": NEW, "reat": REAT}


@dataclass(frozen=True)
class Grids:
    sizes: list[int]
    qbers: list[float]
    marked_sizes: list[int]
    """Where REAT and the real codes are evaluated."""
    marked_qbers: list[float]

    @classmethod
    def full(cls) -> "Grids":
        sizes = {*_spaced(1e3, 2e4, 81), *_spaced(5e3, 1e5, 41), *_spaced(1e5, 1e7, 25), 10**4}
        qbers = [step / 4000 for step in range(81)]
        return cls(sorted(sizes), qbers, _spaced(1e3, 1e7, 41), qbers[::5])

    @classmethod
    def quick(cls) -> "Grids":
        return cls(_spaced(1e3, 1e7, 5), [0.0, 0.01, 0.02], _spaced(1e3, 1e7, 5), [0.01])


def compute(
    grids: Grids,
    executor: Executor | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
) -> dict[str, list[Row]]:
    """The rows of each table, under the stem of its file."""

    def grid(*axes: Any) -> list[Any]:
        return list(product(*axes))

    wanted = {
        "table1": [(series, m, q) for q, m in printed.TABLE_1 for series in _TABLE_1.values()],
        "figure1": grid([NEW, OLD], grids.sizes, RATE_QBERS)
        + grid([REAT], grids.marked_sizes, RATE_QBERS),
        "figure2a": grid([NEW], SHORT_BLOCKS, grids.qbers)
        + grid([REAT], SHORT_BLOCKS, grids.marked_qbers),
        "figure3": grid([NEW, OLD, ANALYTIC_NEW, ANALYTIC_OLD], grids.sizes, [0.01]),
        "rates": grid(REAL.values(), grids.marked_sizes, RATE_QBERS),
    }
    requests = list(dict.fromkeys(request for table in wanted.values() for request in table))
    jobs: list[Callable[[], Row]] = [partial(_plan_row, *request) for request in requests]
    jobs += [partial(_min_block_row, q, eps) for eps in TARGETS for q in grids.qbers]
    results = run_all(jobs, executor, progress, workers)

    plans = dict(zip(requests, results, strict=False))
    tables = {name: [plans[request] for request in table] for name, table in wanted.items()}
    return tables | {
        "table1": [
            {"qber": q, "rounds": m, "column": column}
            | {name: plans[series, m, q][name] for name in ("key_bits", "rate")}
            | {"printed_rate": rates[column]}
            for (q, m), rates in printed.TABLE_1.items()
            for column, series in _TABLE_1.items()
        ],
        "table2": _table_2(),
        "figure2b": results[len(requests) :],
    }


def _spaced(low: float, high: float, count: int) -> list[int]:
    return [round(size) for size in np.geomspace(low, high, count)]


def _plan_row(series: Series, rounds: int, qber: float) -> Row:
    return asdict(plan_point(series, rounds=rounds, qber=qber))


def _min_block_row(qber: float, eps_tot: float) -> Row:
    least = min_block(qber, eps_tot=eps_tot, leak="model")
    witness = ("test_rounds", "max_errors", "nu_steps", "leak_bits", "tag_bits")
    return {
        "eps_tot": eps_tot,
        "qber": qber,
        "rounds": least.rounds,
        "proved_minimal": least.proved_minimal,
    } | {name: getattr(least.witness, name) for name in (*witness, "eps_cor", "eps_pe", "eps_pa")}


def _table_2() -> list[Row]:
    """Each quantity at the paper's k and j, at its k with the best j, and at the best of both."""
    leak, security = Leak.from_options(0.01, 0.01, "model", None), Security(1e-10)
    rows: list[Row] = []
    for column, (m, (k, j)) in enumerate(printed.TABLE_2_CHOICES.items()):
        free_margin = plan_fixed(m, leak, security, k)
        as_printed = analyse(
            security,
            rounds=m,
            test_rounds=k,
            max_errors=free_margin.max_errors,
            leak_bits=free_margin.leak_bits,
            candidates=1,
            nu_steps=j,
        )
        protocols = {
            "ours": _quantities(asdict(as_printed)),
            "ours_best_margin": _quantities(asdict(free_margin)),
            "ours_best_protocol": _quantities(asdict(plan_fixed(m, leak, security))),
        }
        rows += [
            {"rounds": m, "quantity": name, "printed": values[column]}
            | {label: quantities[name] for label, quantities in protocols.items()}
            for name, values in printed.TABLE_2.items()
        ]
    return rows


def _quantities(protocol: dict[str, Any]) -> Row:
    n = protocol["rounds"] - protocol["test_rounds"]
    return protocol | {
        "key_rounds": n,
        "q_tol": (protocol["max_errors"] + 1) / protocol["test_rounds"],
        "nu": protocol["nu_steps"] / n,
        "eps_sum": protocol["eps_cor"] + protocol["eps_pe"] + protocol["eps_pa"],
        "rate": protocol["key_bits"] / protocol["rounds"],
    }
