from pathlib import Path

import numpy as np
import pytest

import leftover
from leftover.files import writing
from tests.blocks import labelled_block, seeded

# The expected rate is far above the true one, so that fresh randomness cannot make a run abort.
DISTIL = "distil in/alice.txt in/bob.txt --qber 2% --out run"


@pytest.fixture
def simulated(run):
    assert run("simulate --rounds 6000 --qber 0.3% --seed 1 --out in").code == 0


def names(folder):
    return sorted(path.name for path in Path(folder).glob("*"))


def test_distil_writes_keys_that_the_transcript_explains(run, simulated):
    fields = run(f"{DISTIL} --json").fields
    assert names("run") == ["alice.key", "bob.key", "certificate.json", "transcript.npz"]
    assert {Path("run", name).stat().st_mode & 0o777 for name in names("run")[:2]} == {0o600}
    said = np.load("run/transcript.npz")
    untested = np.delete(np.loadtxt("in/alice.txt"), said["test_positions"])
    key = leftover.toeplitz(untested, said["hash_seed"], fields["key_bits"])
    whole_bytes = np.packbits(key)[: len(key) // 8].tobytes()
    assert Path("run/alice.key").read_bytes() == Path("run/bob.key").read_bytes() == whole_bytes
    assert run("check run").code == 0


def test_key_formats_hold_the_same_key_and_never_print_it(run, simulated):
    for form in ("binary", "hex", "bits"):
        Path(f"{form}.bin").write_bytes(seeded()(12_000))
    printed = [
        run(f"{DISTIL}-{form} --random-file {form}.bin --key-format {form}").out
        for form in ("binary", "hex", "bits")
    ]
    raw, bits = Path("run-binary/bob.key").read_bytes(), Path("run-bits/bob.key").read_text()
    assert Path("run-hex/bob.key").read_text() == raw.hex() + "\n"
    assert bits.startswith("".join(f"{byte:08b}" for byte in raw))
    assert len(bits.strip()) == leftover.plan(6000, 0.02).key_bits
    assert all(
        "equally likely" in out and raw.hex()[:8] not in out and bits[:24] not in out
        for out in printed
    )


@pytest.mark.parametrize("content", [seeded()(4200), b"01\n" * 9000, bytes(20_000)], ids=len)
def test_a_poor_random_file_is_refused(run, simulated, content):
    Path("qrng.bin").write_bytes(content)
    result = run(f"{DISTIL} --random-file qrng.bin")
    assert result.code == 2 and "random" in result.err and "disclosed" in result.err


def test_no_byte_of_a_random_file_serves_two_runs(run, simulated):
    Path("qrng.bin").write_bytes(seeded()(24_000))
    Path("link.bin").symlink_to("qrng.bin")
    assert [run(f"{DISTIL}{n} --random-file {n}.bin").code for n in ("qrng", "link")] == [0, 0]
    first, second = (np.load(f"run{n}/transcript.npz") for n in ("qrng", "link"))
    assert not np.array_equal(first["test_positions"], second["test_positions"])
    assert (
        np.packbits(second["hash_seed"])[:16].tobytes()
        not in np.packbits(first["hash_seed"]).tobytes()
    )


def test_an_existing_key_is_never_overwritten(run, simulated):
    Path("run").mkdir()
    Path("run/bob.key").write_text("precious")
    assert run(DISTIL).code == 2
    assert names("run") == ["bob.key"] and Path("run/bob.key").read_text() == "precious"


@pytest.mark.parametrize("failing", range(4))
def test_a_failed_write_leaves_nothing(run, simulated, monkeypatch, failing):
    calls, rename = iter(range(4)), writing.rename_to_new

    def flaky(*paths):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        rename(*paths)

    monkeypatch.setattr(writing, "rename_to_new", flaky)
    result = run(DISTIL)
    assert result.code == 2 and "No space" in result.err and names("run") == []


@pytest.mark.parametrize("options", ["", "--adaptive"])
def test_an_abort_names_its_step_and_writes_nothing(run, options):
    run("simulate --rounds 6000 --qber 25% --seed 1 --out in")
    result = run(f"{DISTIL} {options} --json")
    assert (result.code, result.fields["step"]) == (1, "parameter estimation")
    assert "Do not try these bits again" in result.err and not Path("run").exists()


@pytest.mark.parametrize(
    ("bob", "message"), [("0\n1\n", "6,000"), ("", "bob.txt"), ("0\n1\n2\n", "line 3")]
)
def test_bad_files_exit_2(run, simulated, bob, message):
    Path("in/bob.txt").write_text(bob)
    result = run(DISTIL)
    assert result.code == 2 and message in result.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("distil in/alice.txt in/bob.txt --out run", "--qber, or use --adaptive"),
        ("distil in/alice.txt in/alice.txt --adaptive --out run", "same file"),
        (f"{DISTIL} --test-basis X", "basis labels"),
        (f"{DISTIL} --test-qber 1%", "--test-basis"),
        (f"{DISTIL} --key-format pem", "--key-format"),
        ("distill in/alice.txt in/bob.txt --adaptive --out in/bob.txt", "cannot write"),
        (DISTIL + "x" * 300, "too long"),
        ("simulate --rounds 10 --qber 0 --out new/../in", "already exists"),
        ("simulate --rounds 1e10 --qber 1% --out big", "--rounds"),
    ],
)
def test_impossible_options_exit_2(run, simulated, line, message):
    result = run(line)
    assert result.code == 2 and message in result.err


def test_a_table_is_sifted_and_the_summary_counts_what_was_dropped(run):
    rounds = labelled_block(12_000, 0.01, 0.01)
    rows = [
        f"{a},{'ZX'[x]},{'' if i < 100 else b},{'' if i < 100 else 'ZX'[y]}\n"
        for i, (a, b, x, y) in enumerate(zip(*rounds.values(), strict=True))
    ]
    Path("rounds.csv").write_text("alice_bit,alice_basis,bob_bit,bob_basis\n" + "".join(rows))
    assert "--test-basis" in run("distil rounds.csv --qber 1% --out run").err
    out = run("distil rounds.csv --adaptive --out run").out
    mismatched = (rounds["alice_bases"] != rounds["bob_bases"])[100:].sum()
    assert f"100 rounds with no detection and {mismatched:,} with mismatched" in out
    assert "not peer reviewed" in out and "equally likely" not in out


def test_extract_gives_both_parties_the_same_key(run, simulated):
    extract = "extract in/alice.txt --min-entropy 4000 --smoothing 1e-6 --eps-sec 1e-10"
    assert run(f"{extract} --out a.key").code == 0
    assert run(f"{extract} --seed-file a.key.seed --out b.key").code == 0
    assert Path("a.key").read_bytes() == Path("b.key").read_bytes()
    assert run("check b.key.certificate.json --json").fields["key_bits"] == 3935
    assert run(f"{extract} --seed-file in/bob.txt --out c.key").code == 2
    assert not Path("c.key").exists()


def test_demo(run):
    assert run("demo --qber 0 --rounds 5000 --json").fields["key_bits"] > 3000
    assert names(".") == []


def test_real_records(run, experiment_data):
    def distil(folder, options):
        files = sorted((experiment_data / folder).iterdir())
        return run(f"distil {options} --random-file qrng.bin --json", *files)

    Path("qrng.bin").write_bytes(seeded()(1_200_000))
    assert distil("quantum-dot", "--qber 2.6% --out fixed").fields["key_bits"] > 138_514
    assert distil("quantum-dot", "--adaptive --out adaptive").fields["key_bits"] >= 155_000
    for folder, reason in (("repeating", "period of 1754"), ("weak-pulse", "decoy")):
        refused = distil(folder, "--adaptive --out none")
        assert refused.code == 1 and reason in refused.err
