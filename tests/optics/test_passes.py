"""Plans and sweeps along a pass, and the page that teaches them."""

import csv
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import leftover
from leftover import InputError, Source
from leftover.studies.curves import Curves
from leftover.studies.link_figures import link_sweep_figure, pass_figure
from tests.manual import run_page

TIMES = np.arange(-200, 201, 10)
PROFILE = {"time_s": TIMES, "loss_db": 30 + (TIMES / 40) ** 2}
SOURCE = Source([0.6, 0.15, 0], [0.7, 0.2, 0.1], 0.8, 0.8)
NOISE = {"background": 2e-6, "misalignment": 0.01}
PAIRS = {"loss_profile": PROFILE, "pair_rate": 1e5, **NOISE}


@pytest.mark.parametrize(
    ("options", "sifting"),
    [
        ({"analysis": "joint"}, 0.5),
        ({"analysis": "adaptive", "basis_share": 0.1}, 0.75**2 + 0.25**2),
        ({"test_basis": "X", "basis_share": 0.1, "test_qber": 0.02}, 0.75**2 + 0.25**2),
    ],
)
def test_pairs_are_planned_as_the_block_that_they_give(options, sifting):
    plan = leftover.plan(**PAIRS, loss="1dB", window=100, **options)
    light = 10 ** (-(PROFILE["loss_db"][abs(TIMES) <= 100] + 1) / 10)
    dark = 2e-6 * (1 - light)
    assert plan.rounds == round(1e6 * sifting * sum(light + dark))
    assert plan.qber == pytest.approx(sum(0.01 * light + dark / 2) / sum(light + dark))
    assert plan.key_bits == leftover.plan(plan.rounds, plan.qber, **options).key_bits > 0
    assert plan.report().fields["analysis"] == options.get("analysis", "fixed")


def test_the_best_window_for_pairs():
    best = leftover.plan(**PAIRS, optimise=True, leak="model")
    keys = {w: leftover.plan(**PAIRS, window=w, leak="model").key_bits for w in range(60, 201, 10)}
    assert best.key_bits == max(keys.values()) > keys[200]
    assert str(pickle.loads(pickle.dumps(best))) == str(best)
    shaded = pass_figure(best).axes[0].patches[0]
    corners = shaded.get_patch_transform().transform(shaded.get_path().vertices)
    assert (corners[:, 0].min(), corners[:, 0].max()) == best.window


def test_a_pass_without_a_key_says_what_would_give_one():
    lines = str(leftover.plan(**PAIRS, loss=15, leak="model"))
    less = int(re.search(r"(\d+) dB less loss", lines)[1])
    assert leftover.plan(**PAIRS, loss=15 - less, leak="model").key_bits > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"qber": 0.01}, "follow from `pair_rate`"),
        ({"pair_rate": None, "pulse_rate": 1e8}, "needs a `source`"),
        ({"loss_profile": None}, "needs `loss_profile`"),
        ({"loss_profile": "absent.csv"}, "absent.csv: cannot read"),
        ({"source": SOURCE}, "`pair_rate` is not an option"),
        ({"test_basis": "X"}, "needs `basis_share`"),
        ({"optimise": True, "window": 50}, "only picks the `window`"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        leftover.plan(**PAIRS | options)


def test_a_sweep_over_loss_and_pulses(tmp_path):
    link = {"source": SOURCE, "xi": (1.16, 0), **NOISE}
    with ThreadPoolExecutor(2) as pool:
        points = leftover.sweep(pulses=[1e8, 1e10], loss=[0.5, 20, 40], executor=pool, **link)
    plan = leftover.plan(pulses=1e10, loss="0.5dB", **link)
    assert (points[1].pulses, points[1].loss) == (10**8, 20)
    assert (points[3].key_bits, points[3].rounds) == (plan.key_bits, plan.rounds)
    assert "not peer reviewed" in str(points) and f"{plan.textbook_key_bits:,}" in str(points)
    (axes,) = link_sweep_figure(Curves.of([vars(point) for point in points])).axes
    ours, textbook, limit = (line.get_ydata()[0] for line in axes.lines[2:5])
    assert axes.get_yscale() == "log" and textbook < ours == plan.key_per_pulse < limit
    assert axes.get_xlim() == (0.5, 40)


def test_a_sweep_compares_a_laser_with_pairs():
    rates = {"source": SOURCE, "pulse_rate": 1e7, "analysis": ["decoy", "fixed"], "leak": "model"}
    points = leftover.sweep(**PAIRS, **rates, loss=[0, 3])
    assert [(p.pulse_rate, p.pair_rate) for p in points] == [(1e7, None)] * 2 + [(None, 1e5)] * 2
    assert Curves.of([vars(point) for point in points]).axis == "loss"
    with pytest.raises(InputError, match="not both"):
        leftover.sweep(1000, 0.01, source=SOURCE, pulses=1e8, loss=9, analysis=["fixed", "decoy"])


def test_the_manuals_page(tmp_path):
    run = run_page("docs/satellite.md", tmp_path)
    plan, distilled = run.names["plan"], run.names["run"]
    assert abs(distilled.key_bits - plan.key_bits) < 3 * plan.spread_bits < plan.key_bits / 4
    assert f"{distilled.key_bits:,} key bits" in run.output("leftover check")
    assert not run.output("--pair-rate 5e6").startswith("0 key")
    with Path(tmp_path, "margin", "sweep.csv").open() as file:
        assert int(next(csv.DictReader(file))["key_bits"]) == plan.key_bits

    window = re.search(r"--window=(\S+)\.", (tmp_path / "source.toml").read_text())[1]
    again = leftover.plan(
        source=tmp_path / "source.toml",
        loss_profile=tmp_path / "pass.csv",
        pulse_rate=1e8,
        window=window,
        **run.names["noise"],
    )
    assert run.output("--out source.toml").startswith(f"{again.key_bits:,} key bits")
    assert again.key_bits > 0.99 * plan.key_bits
    assert again.pulses < 0.8 * 1e8 * len(run.names["rows"])
