import csv
from pathlib import Path

import pytest

import leftover
from tests.decoy.links import PLAIN, count_rows

SIMULATE = "simulate --source s.toml --pulses 1e6 --background 1e-5 --misalignment 1% --out p"


@pytest.fixture(autouse=True)
def source_file(run):
    Path("s.toml").write_text(PLAIN.to_toml())


def test_simulate_writes_a_row_for_each_detection(run):
    fields = run(f"{SIMULATE} --loss 20dB --seed 4 --json").fields
    alice, bob = leftover.simulate(
        source=PLAIN, pulses=10**6, loss=20, background=1e-5, misalignment=0.01, seed=4
    )
    assert fields["detections"] == len(alice) > 3000
    for name, record in (("alice", alice), ("bob", bob)):
        columns = zip(record.pulses, record.bases, record.bits, strict=True)
        expected = ["pulse,basis,bit", *(f"{n},{'ZX'[basis]},{bit}" for n, basis, bit in columns)]
        if name == "alice":
            settings = ["setting", *(PLAIN.labels[i] for i in record.settings)]
            expected = list(map(",".join, zip(expected, settings, strict=True)))
        assert Path(f"p/{name}.csv").read_text().splitlines() == expected


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--loss 0.01", "decibels or a share"),
        ("--loss 3%", "like 25dB"),
        ("--loss -3dB", "--loss must be from 0"),
        ("", "needs --loss"),
        ("--loss 3dB --rounds 100", "--rounds is not an option"),
    ],
)
def test_simulate_explains_a_bad_flag(run, flags, message):
    result = run(f"{SIMULATE} {flags}")
    assert result.code == 2 and message in " ".join(result.err.split()) and not Path("p").exists()


def test_certify_takes_key_from_z_or_both(run):
    rows = count_rows(PLAIN, 3e5)
    with Path("c.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0].keys(), *(row.values() for row in rows)])
    line = "certify --source s.toml --counts c.csv --tag-bits 45 --leak-bits"
    one, both = run(f"{line} 5000 --json").fields, run(f"{line} 5000,900 --json --out k").fields
    assert 0 < one["textbook_key_bits"] < one["key_bits"] < both["key_bits"]
    assert one["parts"][1]["key_bits"] == 0
    assert run("check k --json").fields["key_bits"] == both["key_bits"]
    assert "not peer reviewed" in run(f"{line} 5000").out and "not peer" in run("check k").out


def test_the_demo_shows_the_whole_path(run):
    result = run("demo --analysis decoy --rounds 3e4 --seed 1 --out run")
    assert result.code == 0 and "intensities = " in result.out and "textbook" in result.out
    assert Path("run/alice.key").read_bytes() == Path("run/bob.key").read_bytes()
    assert run("check run --json").fields["analysis"] == "decoy"
