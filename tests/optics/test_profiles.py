"""A loss profile is read rightly, or the error names the option that settles it."""

import numpy as np
import pytest

from leftover import InputError
from leftover.analyses.optics.profile import window_text
from leftover.analyses.optics.profile_columns import as_profile
from leftover.core import decibels


@pytest.fixture
def read(tmp_path):
    def read(text, *how, encoding="utf-8"):
        (tmp_path / "pass.csv").write_bytes(text.encode(encoding))
        return as_profile(tmp_path / "pass.csv", *how)

    return read


@pytest.mark.parametrize(
    ("text", "how"),
    [
        ("time_s,loss_db\n0,20\n60,10\n120,30\n", ()),
        ("time,Loss (dB)\r\n0,20\r\n60,10\r\n\r\n120,30", ()),
        ("# Time (s), Angle (rad),Link Efficiency,,\n120,1,1E-03,,\n60,2,.1,,\n0,1,0.01,,\n", ()),
        ("# made today\n# t,eta_tot,eta_atm\n0,0.01,0.5\n60,0.1,0.5\n120,0.001,0.5\n", ()),
        ("Time [min];Transmission [%]\n0;1\n1;10\n2;0,1\n", ()),
        ("time (ms)  loss (dB)\n0 20\n6e4   10\n1.2e5 30\n", ()),
        ("lossdB\tt\n20\t0\n10\t60\n30\t120\n", ()),
        ("t,efficiency_dB\n0,-20\n60,-10\n120,-30\n", ()),
        ("UTC,loss_db\n2026-01-01T23:59:00Z,20\n2026-01-02T00:00:00Z,10\n2026-01-02T00:01Z,30", ()),
        ("0,20\n60,10\n120,30\n", ("dB",)),
        ("time,efficiency\n0,1\n60,10\n120,0.1\n", ("percent",)),
        ("0,5,0.01\n60,5,0.1\n120,5,0.001\n", ("efficiency", 3)),
        ("t,up loss dB,down loss dB\n0,9,20\n60,9,10\n120,9,30\n", (None, "Down loss dB")),
    ],
)
def test_every_spelling_of_one_pass(read, text, how):
    profile = read(text, *how)
    assert profile.times.tolist() == [0, 60, 120]
    assert profile.efficiency == pytest.approx([0.01, 0.1, 0.001])


def test_other_encodings_and_columns_in_memory(read):
    columns = {"time": np.arange(2), "loss_db": [10, np.inf]}
    files = (read("t,loss_db\n0,10\n1,inf\n", encoding=name) for name in ("utf-16", "utf-8-sig"))
    assert all(one.efficiency.tolist() == [0.1, 0] for one in (as_profile(columns), *files))


@pytest.mark.parametrize(
    ("text", "how", "message"),
    [
        ("0,20\n1,10\n", (), "`loss_unit`"),
        ("0,0.2\n1,0.1\n", (), "`loss_unit`"),
        ("time,loss\n0,20\n1,10\n", (), "`loss_unit`"),
        ("time,loss (%)\n0,20\n1,10\n", (), "`loss_unit`"),
        ("time,efficiency\n0,20\n1,10\n", (), "`loss_unit`"),
        ("time,loss (dB/km)\n0,20\n1,10\n", (), "`loss_unit`"),
        ("time,efficiency (1e-3)\n0,0.2\n1,0.1\n", (), "`loss_unit`"),
        ("time,snr_db\n0,20\n1,10\n", (), "`loss_unit`"),
        ("time,loss_db\n0,0.2\n1,0.1\n", ("efficiency",), "contradicts `loss_unit`"),
        ("time,loss_db\n0,2\n1,1\n", ("watts",), "`loss_unit` must be"),
        ("0,1,20\n1,1,10\n", ("dB",), "`loss_column`"),
        ("t,air loss dB,beam loss dB\n0,1,20\n1,1,10\n", (), "`loss_column`"),
        ("t,loss_db\n0,20\n1,10\n", (None, "t"), "`loss_column`"),
        ("elevation,loss_db\n0,20\n1,10\n", (), "named as the time"),
        ("time (days),loss_db\n0,20\n1,10\n", (), "unit of column 'time .days.'"),
        ("t,loss_db\n0,20\n1,-10\n", (), "both signs"),
        ("0,20\n1,10\n", ("efficiency",), "leaves the range"),
        ("t,eta\n0,0\n1,0\n", (), "no light"),
        ("t,loss_db\n0,20\n1,nan\n", (), "line 3"),
        ("t,loss_db\n0,20\n1,\n2,3\n", (), "line 3"),
        ("t,loss_db\nx,20\n1,5\n2,3\n", (), "pass.csv"),
        ("t,loss_db\n0,20\n1,10\n1,10\n", (), "turns back at line 4"),
        ("t,loss_db\n0,20\n1,10\n5000,10\n5001,10\n", (), "jumps by 4999 s"),
        ("t,loss_db\n0,20\n", (), "two rows"),
        ("t,loss_db\n", (), "no rows"),
        ("PK\0\0", (), "not a text file"),
        pytest.param("0,1\n" * 200_001, ("dB",), "at most 200,000 rows", id="long"),
    ],
)
def test_what_is_not_certain_is_asked(read, text, how, message):
    with pytest.raises(InputError, match=message):
        read(text, *how)


def test_satqumas_file_is_read_as_it_is(experiment_data):
    profile = as_profile(experiment_data / "decoy" / "pass.csv")
    assert (profile.seconds.sum(), profile.efficiency.max()) == (693, 2e-3)
    assert profile.window(221) == (-221, 221)


def test_windows():
    profile = as_profile({"t": 1.7e9 + np.arange(7) / 10, "eta": [0.1, 0.2, 0.5, 0.5, 0.5, 0, 0]})
    around = profile.window("0.1s")
    assert window_text(around) == "1700000000.2:1700000000.4"
    assert profile.window(window_text(around)) == profile.window(around) == around
    assert profile.seconds[profile.rows(around)].sum() == pytest.approx(0.3, rel=1e-5)
    for bad in ("0:5", "5:1", -3, "soon", (1, 2, 3), np.nan, True):
        with pytest.raises(InputError, match="`window`"):
            profile.window(bad)


def test_the_best_window_is_that_of_a_search_over_all():
    times = np.cumsum(np.random.default_rng(1).uniform(1, 2, 60))
    efficiency = np.exp(-(((times - 30) / 20) ** 2)) * np.where(abs(times - 55) < 4, 0.01, 0.9)
    profile = as_profile({"t": times, "eta": efficiency})

    def worth(window):
        rows = profile.rows(window)
        return (efficiency[rows] - 0.15) @ profile.seconds[rows]

    every = [(a, b) for a in profile.times for b in profile.times if a <= b]
    assert profile.best_window(worth) == max(every, key=worth)


def test_a_loss_is_in_decibels_or_is_asked_about():
    given = ["25dB", " 25 db", 25, "25", "0.1dB", 0]
    assert [decibels.loss("loss", value) for value in given] == [25, 25, 25, 25, 0.1, 0]
    assert decibels.losses("loss", [0.5, 1, 1.5]) == [0.5, 1, 1.5]
    for bad in (0.1, "1", "90%", -25, "nan", 201, None, True, [25], 10**400):
        with pytest.raises(InputError, match="`loss`"):
            decibels.loss("loss", bad)
