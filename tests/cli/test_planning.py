import json
import subprocess
import sys
from pathlib import Path

import pytest

CERTIFY = (
    "certify --rounds 1e5 --test-rounds 6495 --max-errors 86 --leak-bits 10,522 --nu-steps 1076"
)


def test_a_plan_shows_where_the_bits_go(run):
    result = run("plan --rounds 1e5 --qber 1% --leak model")
    assert result.code == 0
    for text in ("67,159", "63,923", "test", "phase errors", "leak", "tag", "hashing"):
        assert text in result.out


def test_rates_and_counts_read_either_way(run):
    first = run("plan --rounds 1e4 --qber 2.5% --xi 1.07,3.71 --json").fields
    assert first == run("plan --rounds 10000 --qber 0.025 --leak model --json").fields
    assert first["key_bits"] == 2790


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("--rounds 1000 --qber 1% --leak model", "2,000 rounds would give a key"),
        ("--rounds 1e6 --qber 20%", "No block"),
        ("--rounds 300 --qber 1% --analysis adaptive", "would give a key"),
    ],
)
def test_a_plan_without_a_key_says_what_would_give_one(run, options, advice):
    result = run(f"plan {options}")
    assert result.code == 0 and advice in result.out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan --rounds 1e5 --qber 2", "Did you mean 2%"),
        ("plan --rounds 1e5 --qber 0.5", "did you mean 0.5%"),
        ("plan --rounds 1e5 --qber nan", "--qber"),
        ("plan --rounds 1e5 --qber 1,5%", "--qber"),
        ("plan --rounds 1e999999 --qber 1%", "--rounds"),
        ("plan --rounds 1e13 --qber 1%", "--rounds must be"),
        ("plan --rounds 10.5 --qber 1%", "whole number"),
        ("plan --rounds 1e5 --qber 1% --eps-tot 0", "--eps-tot"),
        ("plan --rounds 1e5 --qber 1% --xi 1.16", "--xi"),
        ("plan --qber 1%", "--rounds"),
        ("certify --rounds 100 --test-rounds 100 --max-errors 1 --leak-bits 1", "--test-rounds"),
        ("check missing.json", "missing.json"),
        ("nonsense", "nonsense"),
    ],
)
def test_bad_usage_exits_2_and_names_the_option(run, line, message):
    result = run(f"{line} --json")
    assert result.code == 2
    assert message in result.err and message in result.fields["error"]


def test_certify_then_check(run):
    assert run(f"{CERTIFY} --out c.json --json").fields["key_bits"] == 67_147
    assert run("check c.json --json").fields["valid"]
    assert run(f"{CERTIFY} --out c.json").code == 2
    Path("c.json").write_text(
        json.dumps(json.loads(Path("c.json").read_text()) | {"key_bits": 67_148})
    )
    result = run("check c.json")
    assert result.code == 1 and "key length" in result.err


def test_no_key_means_no_certificate(run):
    result = run(f"{CERTIFY} --tag-bits 32 --out c.json")
    assert result.code == 1 and "tag alone" in result.out and not Path("c.json").exists()


@pytest.mark.parametrize(
    "content", [b"", b"[1]", b"\xff\x00\xfe", b"[" * 100_000, b" " * 2_000_000], ids=len
)
def test_a_file_that_is_no_certificate_exits_2(run, content):
    Path("c.json").write_bytes(content)
    assert run("check c.json").code == 2


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "leftover", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "distil" in result.stdout
    assert "numpy" not in result.stderr and "pydantic" not in result.stderr


def test_a_comma_is_never_misread(run):
    line = "certify --analysis adaptive --errors 4,6 --tag-bits 40 --json"
    pair = run(f"{line} --rounds 900,800 --leak-bits 120,110 --out c.json").fields
    assert [(p["rounds"], p["syndrome_bits"]) for p in pair["parts"]] == [(900, 120), (800, 110)]
    assert run("check c.json").code == 0
    doubt = run(f"{line} --rounds 9000,8000 --leak-bits 1,110")
    assert doubt.code == 2 and "write 1110 or 1/110" in doubt.err
    joint = run(
        "certify --json --analysis joint --rounds 250500 --errors 1,234 --leak-bits 13,500",
        "--tag-bits=40",
    )
    assert [joint.fields[name] for name in ("rounds", "errors", "syndrome_bits")] == [
        250_500,
        1234,
        13_500,
    ]


@pytest.mark.parametrize(
    "counts",
    [
        "--adaptive --rounds 50000,50000 --errors 1,200 --leak-bits 6000/6000",
        "--adaptive --rounds 600,600 --errors 2,2 --leak-bits 1,250",
        "--analysis joint --rounds 900,880 --errors 18 --leak-bits 200",
        "--analysis joint --rounds 500,000,480,000 --errors 18 --leak-bits 200",
    ],
)
def test_a_comma_that_could_mean_either_is_refused(run, counts):
    result = run(f"certify {counts} --tag-bits 64")
    assert result.code == 2 and "one number or two" in result.err
