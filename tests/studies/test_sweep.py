import csv
import io
import itertools
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import leftover
from leftover import InputError, LeftoverError
from leftover.studies.curves import Curves
from leftover.studies.parallel import run_all
from leftover.studies.plotting import sweep_figure
from leftover.studies.tables import csv_file

GRID = {"rounds": [2000, 3000, 5000], "qber": 0.01, "leak": "model", "lhl": ["new", "old"]}


def test_each_analysis_takes_the_choices_that_it_has():
    points = leftover.sweep(
        5000,
        0.01,
        eps_tot=1e-8,
        analysis=["fixed", "adaptive", "reat"],
        lhl=["new", "old"],
        leak=["code", "model"],
        xi=(1.2, 1),
        overlap=0.51,
    )
    assert [(point.analysis, point.lhl, point.leak) for point in points] == [
        ("fixed", "new", "code"),
        ("fixed", "old", "code"),
        ("fixed", "new", "model"),
        ("fixed", "old", "model"),
        ("adaptive", "new", "code"),
        ("reat", None, "code"),
        ("reat", None, "model"),
    ]
    for point in points:
        options = {"analysis": point.analysis, "lhl": point.lhl or "new", "leak": point.leak}
        options["xi"] = (1.2, 1) if point.leak == "model" else None
        best = leftover.plan(5000, 0.01, eps_tot=1e-8, overlap=0.51, **options)
        assert point.key_bits == best.key_bits > 0
        assert point.rate == best.key_bits / 5000


def test_the_fixed_analysis_pays_the_same_leak_as_reat_beside_it():
    points = leftover.sweep(5000, 0.01, analysis=["fixed", "reat"])
    assert [point.leak for point in points] == ["model", "model"]


def test_biased_bases_add_columns_and_the_released_ones_stay():
    biased = {"test_basis": "X", "test_qber": 0.02}
    points = leftover.sweep(5000, 0.01, basis_share=[0.2, 0.3], **biased)
    for point in points:
        plan = leftover.plan(5000, 0.01, basis_share=point.basis_share, **biased)
        assert point.key_bits == plan.key_bits > 0 and point.test_rounds == plan.test_rounds
    released = list(vars(leftover.sweep(5000, 0.01)[0]))
    assert released[-1] == "xi2" and list(vars(points[0]))[: len(released)] == released
    assert "basis share 30%" in str(points)


def test_any_executor_gives_the_same_points_and_stays_open():
    calls = []
    with ThreadPoolExecutor(3) as pool:
        points = leftover.sweep(**GRID, executor=pool, progress=lambda *call: calls.append(call))
        assert pool.submit(abs, -1).result() == 1
    assert points == leftover.sweep(**GRID | {"rounds": np.array([2e3, 3e3, 5e3, 5e3])})
    assert calls == [(done, 6) for done in range(7)]


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs=loopback,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert leftover.sweep(**GRID, executor=client.get_executor()) == leftover.sweep(**GRID)
        assert run_all([os.getpid], client.get_executor()) != [os.getpid()]
        with pytest.raises(InputError, match="get_executor"):
            leftover.sweep(**GRID, executor=client)


def test_a_plain_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import leftover\n"
        "print('started')\n"
        "points = leftover.sweep(range(500, 2001, 100), 0.01, leak='model', workers=2)\n"
        "print(points[-1].key_bits)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("started\n284\n", "")


def test_work_goes_to_other_processes_by_default(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    assert os.getpid() not in run_all([os.getpid] * 16)


def test_a_dead_worker_is_a_clear_error():
    with pytest.raises(LeftoverError, match="worker process died"):
        run_all([partial(os._exit, 1)] * 16, workers=2)


def test_many_jobs_are_batched_in_order():
    with ThreadPoolExecutor(2) as pool:
        assert run_all([partial(abs, x) for x in range(9001)], pool) == list(range(9001))


def test_a_failure_cancels_the_jobs_that_wait():
    started = []

    def slow():
        started.append(time.sleep(0.05))

    with ThreadPoolExecutor(1) as pool, pytest.raises(ZeroDivisionError):
        run_all([lambda: 1 / 0, *[slow] * 200], pool)
    assert len(started) < 200


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"rounds": []}, "rounds"),
        ({"rounds": itertools.count(2)}, "1,000,000 values"),
        ({"rounds": range(2, 3000), "qber": np.linspace(0, 0.1, 1000)}, "at most 1,000,000"),
        ({"qber": [0.01, 2]}, "did you mean 2%"),
        ({"analysis": ["fixed", "decoy"]}, "decoy"),
        ({"analysis": "reat", "lhl": "old"}, "fixed analysis"),
        ({"analysis": "adaptive", "leak": "model"}, "real codes"),
        ({"leak": "code", "xi": (1.1, 0)}, "xi"),
        ({"luck": 1}, "`luck` is not an option"),
        ({"analysis": "joint", "test_qber": 0.1}, "`test_qber` is not an option"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_requests_fail_before_any_plan(bad, message):
    with pytest.raises(InputError, match=message):
        leftover.sweep(**{"rounds": 1000, "qber": 0.01} | bad, progress=pytest.fail)


def test_the_longest_axis_is_plotted_and_the_rest_become_curves():
    points = leftover.sweep(3000, [0, 0.01], eps_tot=[1e-6, 1e-10, 1e-8], leak="model")
    (axes,) = sweep_figure(Curves.of([vars(point) for point in points])).axes
    assert (axes.get_title(), axes.get_xscale()) == ("3,000 rounds", "log")
    assert [line.get_label() for line in axes.lines] == [
        "fixed, leak model, QBER 0%",
        "fixed, leak model, QBER 1%",
    ]
    assert axes.lines[1].get_xydata()[0].tolist() == [1e-10, 721 / 3000]


def test_text_cells_stay_text():
    rows = [{"a": "=1+1", "b": -1, "c": 'x,"y"', "d": None}]
    assert list(csv.reader(io.StringIO(csv_file(rows).decode())))[1] == ["'=1+1", "-1", 'x,"y"', ""]
