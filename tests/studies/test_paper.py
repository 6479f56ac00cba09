import copy
import pkgutil
import re
from pathlib import Path

import pytest

from leftover.studies import paper, printed
from leftover.studies.figures import figures
from leftover.studies.report import comparisons, report


@pytest.fixture(scope="module")
def tables():
    return paper.compute(paper.Grids([10**4], [0.01], [10**4], [0.01]), workers=1)


def test_the_grids_are_the_papers():
    grids = paper.Grids.full()
    assert (len(grids.sizes), grids.sizes[0], grids.sizes[-1]) == (147, 1000, 10**7)
    assert {10**4, 10**5, 10**6} <= set(grids.sizes)
    assert len(grids.qbers) * len(paper.TARGETS) == 243
    assert (grids.qbers[:2], grids.qbers[40], grids.qbers[-1]) == ([0, 0.00025], 0.01, 0.02)


def test_our_tables_agree_with_the_printed_ones(tables):
    assert [(c.agreeing, c.total) for c in comparisons(tables)] == [(n, n) for n in (12, 6, 24, 3)]
    assert "| 100,000 | key_bits | 67,147 | 67,147 | 67,149 | 67,159 |" in report(tables)


def test_a_wrong_figure_is_a_disagreement(tables):
    spoilt = copy.deepcopy(tables)
    spoilt["table1"][0]["rate"] -= 0.002
    spoilt["table1"][1]["rate"] += 0.005
    spoilt["table1"][2]["rate"] += 0.005
    spoilt["table2"][4]["ours"] += 1
    spoilt["figure2b"][0]["proved_minimal"] = False
    assert [c.total - c.agreeing for c in comparisons(spoilt)] == [2, 1, 1, 1]


def test_our_table_2_does_not_come_from_the_printed_one(tables, monkeypatch):
    monkeypatch.setattr(printed, "TABLE_2", dict.fromkeys(printed.TABLE_2, (0, 0)))
    assert [row["ours"] for row in paper._table_2()] == [row["ours"] for row in tables["table2"]]


def test_each_curve_shows_its_own_series(tables):
    shown = {
        (stem, panel, line.get_label()): line.get_ydata()[0]
        for stem, figure in figures(tables).items()
        for panel, axes in enumerate(figure.axes)
        for line in axes.lines
        if len(line.get_ydata())
    }
    expected = {
        ("figure1", 0, "New lemma"): 0.4558,
        ("figure1", 1, "Old lemma"): 0.2186,
        ("figure1", 0, "Asymptote $1 - 2h(Q)$"): pytest.approx(0.83841, abs=1e-5),
        ("figure2", 0, "$m$ = 4000"): 1204,
        ("figure2", 1, r"$\varepsilon_\mathrm{tot} = 10^{-6}$"): 864,
        ("figure3", 0, "New lemma, analytic tails"): 0.2751,
        ("figure3", 0, "Old lemma, analytic tails"): 0.1965,
        ("rates", 1, "Paper: new lemma, leak model"): 0.279,
    }
    assert {key: shown[key] for key in expected} == expected
    adaptive, fixed, model = [value for key, value in shown.items() if key[:2] == ("rates", 0)][:3]
    assert adaptive > fixed > model


def test_the_map_of_the_paper_names_real_functions_and_tests():
    root = Path(__file__).parents[2]
    page = (root / "docs" / "paper.md").read_text(encoding="utf-8")
    rows = [line.split("|") for line in page.splitlines() if "::test_" in line]
    assert len(rows) > 30
    for _, _, functions, tests, _ in rows:
        for name in re.findall(r"`([\w.]+)", functions):
            assert callable(pkgutil.resolve_name(f"leftover.{name}"))
        for path, name in re.findall(r"`(.+?)::(\w+)`", tests):
            assert f"def {name}(" in (root / "tests" / path).read_text(encoding="utf-8")
