"""The commands and code of the manual's first pages, run as they stand."""

import socket

import leftover
from tests.manual import run_page


def test_the_readme(tmp_path):
    run = run_page("README.md", tmp_path, skip=["make "])
    assert "Valid (adaptive)" in run.output("leftover check")
    assert run.names["result"].key_bits > 6000


def test_the_tutorial(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    run = run_page("docs/tutorial.md", tmp_path, changes={"7447": port})
    assert "nothing is spent" in run.output("inspect monday.csv")
    assert (tmp_path / "run/alice.key").read_bytes() == (tmp_path / "run/bob.key").read_bytes()
    assert leftover.check(tmp_path / "run").key_bits > 5000
    assert run.output("trustme") == "The same key at both sites: True\n"


def test_counts_from_another_system(tmp_path):
    run_page("docs/analyses.md", tmp_path, skip=["distil", " = ", "eps_cor"])
    joint, adaptive = (leftover.check(tmp_path / f"{name}.json") for name in ("joint", "adaptive"))
    assert joint.key_bits > adaptive.key_bits > 5000
