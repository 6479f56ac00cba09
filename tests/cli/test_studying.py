import csv
import sys
from pathlib import Path

import pytest

from leftover.studies import paper, plotting, printed, publication


def read(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def test_min_block_names_its_bound_and_witness(run):
    fields = run("min-block --qber 1% --leak model --json").fields
    assert (fields["rounds"], fields["key_bits"], fields["proved_minimal"]) == (1212, 1, True)
    assert fields["eps_cor"] + fields["eps_pe"] + fields["eps_pa"] <= fields["eps_tot"]
    assert "Theorem 1 in full" in run("min-block --qber 0 --leak model").out
    assert "--key-format bits" in run("min-block --qber 0").out


def test_min_blocks_witness_can_be_certified(run):
    fields = run("min-block --qber 1% --key-bits 256 --json").fields
    names = ("rounds", "test_rounds", "max_errors", "leak_bits", "tag_bits", "candidates")
    flags = " ".join(f"--{name.replace('_', '-')} {fields[name]}" for name in names)
    assert run(f"certify {flags} --json").fields["key_bits"] == fields["key_bits"] >= 256


def test_min_block_past_the_threshold_is_an_honest_no(run):
    result = run("min-block --qber 12%")
    assert result.code == 1 and "No block" in result.out
    assert run("min-block --qber 12% --json").fields["rounds"] is None


def test_reat_says_what_it_is(run):
    out = run("plan --rounds 1e4 --qber 1% --analysis reat").out
    assert "not the authors' code" in out and "planning only" in out and "4,558" in out
    assert "would give a key" in run("plan --rounds 900 --qber 1% --analysis reat").out


def test_a_sweep_writes_a_table_and_a_plot_once(run):
    line = "sweep --rounds 1e4:1e6:3 --qber 1% --analysis fixed,adaptive --leak model --out s"
    result = run(line)
    assert (result.code, result.err) == (0, "")
    assert "760,722" in result.out and "not peer reviewed" in result.out
    rows = read("s/sweep.csv")
    assert [row["key_bits"] for row in rows[:3]] == ["4558", "67159", "760722"]
    assert [row["analysis"] for row in rows[3:]] == ["adaptive"] * 3
    assert Path("s/sweep.png").read_bytes().startswith(b"\x89PNG")
    again = run(line.replace("1%", "2%"))
    assert again.code == 2 and "never overwritten" in again.err
    assert read("s/sweep.csv") == rows


def test_lists_ranges_and_file_names(run):
    fields = run(
        "sweep --rounds 2000 --qber 0:1%:3 --qber 2%,1% --leak model --json "
        "--out a.csv --plot b.pdf"
    ).fields
    assert [(point["qber"], point["key_bits"]) for point in fields["points"]] == [
        (0, 953),
        (0.005, 465),
        (0.01, 284),
        (0.02, 43),
    ]
    assert fields["files"] == ["a.csv", "b.pdf"]
    assert Path("b.pdf").read_bytes().startswith(b"%PDF")


def test_losses_share_their_unit(run):
    Path("p.csv").write_text("t,loss_db\n0,30\n1,30\n")
    line = "sweep --loss-profile p.csv --pair-rate 1e7 --leak model --json --loss"
    assert [point["loss"] for point in run(line, "0:1dB:3").fields["points"]] == [0, 0.5, 1]
    assert "decibels or a share" in run(line, "0.1,0.01").err


def test_progress_goes_to_a_terminals_stderr(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    result = run("sweep --rounds 2000,3000 --leak model --json")
    assert "2 of 2" in result.err and len(result.fields["points"]) == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep --rounds 100,000", "ambiguous"),
        ("sweep --rounds 1e3:1e5:1", "--rounds: 1e3:1e5:1 is not a range"),
        ("sweep --rounds 1e3:1e5:1e9", "not a range"),
        ("sweep --rounds 1e3,", "--rounds"),
        ("sweep --qber 1,2", "Did you mean 1%"),
        ("sweep --qber 0:1%:5:log", "above 0"),
        ("sweep --source s.toml --pulses 1e8 --loss 9:fog", "--loss must be in decibels"),
        ("plan --source s.toml --pulses 1e8 --loss 9 --out b.toml", "--optimise"),
        ("plan --rounds 1e4 --qber 1% --plot p.png", "--loss-profile"),
        ("plan --loss-profile p.csv --pair-rate 1e6 --plot p.gif", "--plot"),
        ("sweep --lhl newer", "--lhl"),
        ("sweep --plot a.gif", "--plot"),
        ("sweep --out a.png", "--plot"),
        ("reproduce --out r --workers 0", "--workers"),
        ("min-block --qber 1% --key-bits 0", "--key-bits"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(run, line, message):
    result = run(line)
    assert result.code == 2 and message in result.err
    assert not list(Path().iterdir())


def test_reproduce_writes_everything_and_fails_on_a_disagreement(run, monkeypatch):
    monkeypatch.setattr(paper.Grids, "full", lambda: paper.Grids([2000], [0], [2000], [0]))
    monkeypatch.setattr(paper, "SHORT_BLOCKS", [2000])
    monkeypatch.setattr(paper, "RATE_QBERS", [0.01, 0.01])
    # Embedding a PDF's fonts takes seconds; the sweep's test does it once.
    draw = plotting.image_file
    monkeypatch.setattr(
        publication, "image_file", lambda f, kind: draw(f, kind) if kind == "png" else b""
    )
    wrong = {(0.01, 10**4): {"old": 0.385, "new": 0.5, "reat": 0.433}}
    monkeypatch.setattr(printed, "TABLE_1", wrong)
    result = run("reproduce --out r --workers 1 --json")
    assert (result.code, result.fields["agrees"]) == (1, False)
    assert sorted(result.fields["files"]) == sorted(map(str, Path("r").iterdir()))
    assert {path.suffix for path in Path("r").iterdir()} == {".md", ".csv", ".pdf", ".png"}
    assert Path("r/rates.png").read_bytes().startswith(b"\x89PNG")
    assert read("r/table1.csv")[1]["key_bits"] == "4558"
    assert read("r/figure2b.csv")[0]["rounds"] == "460"
    assert "1 of 2" in Path("r/report.md").read_text()
    assert "never overwritten" in run("reproduce --out r --quick").err
