"""The commands themselves: two processes on loopback, with the relay between them."""

import json
import socket
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from leftover.store.store import Store
from tests.blocks import block
from tests.link import relay as faults
from tests.link.pair import PATIENCE, ROLES
from tests.link.relay import Relay


def save(seed, name="{}.txt", rounds=1500, qber=0):
    for role, bits in zip(ROLES, block(rounds, qber, seed), strict=True):
        Path(name.format(role)).parent.mkdir(exist_ok=True)
        np.savetxt(name.format(role), bits, fmt="%d")


@pytest.fixture
def link(pair, run):
    processes = {}

    def start(role, line):
        command = [sys.executable, "-m", "leftover", "link", *line.format(role).split()]
        processes[role] = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    def link(options="", relay=None, line="{0} {0}.txt --store {0}.db --qber 0.2%", spawn=False):
        """Alice runs in this process, which starts sooner, unless `spawn` is set."""
        line += f" --timeout {PATIENCE} --wait {PATIENCE} {options}"
        start("bob", f"{line} --listen 0")
        host, port = processes["bob"].stderr.readline().removeprefix("Listening on ").split(":")
        assert host == "127.0.0.1"
        port = relay.start((host, int(port)))[1] if relay else port
        dialling, sides = f"{line} --connect {host}:{port}", {}
        if spawn:
            start("alice", dialling)
        else:
            sides["alice"] = run(f"link {dialling.format('alice')}")
        for role, process in processes.items():
            out, err = process.communicate(timeout=2 * PATIENCE)
            assert "Traceback" not in err
            fields = json.loads(out) if out and "--json" in line else None
            sides[role] = SimpleNamespace(code=process.returncode, out=out, err=err, fields=fields)
        return SimpleNamespace(**sides)

    link.processes = processes
    save(0)
    yield link
    for process in processes.values():
        process.kill()
        process.wait()


def test_two_terminals_make_one_key_from_one_block(link, run):
    result = link("--json", spawn=True)
    hers, his = result.alice.fields, result.bob.fields
    assert result.alice.code == result.bob.code == 0
    assert hers["key_id"] == his["key_id"] and hers["bytes_sent"] == his["bytes_received"]
    assert 0 < hers["net_key_bits"] < hers["key_bits"] and hers["eps_auth"] < hers["eps_tot"]
    for role in ROLES:
        run(f"keys take {role}.db --id {hers['key_id']} --out {role}.key --key-format bits")
    key = Path("alice.key").read_text()
    assert key == Path("bob.key").read_text() and len(key.strip()) == hers["net_key_bits"]

    np.save("again.npy", np.loadtxt("bob.txt", dtype=np.uint8))
    again = run("link bob again.npy --store bob.db --adaptive --wait 1")
    assert again.code == 2 and "already spent" in again.err


def test_a_folder_goes_on_after_an_abort_and_an_unreadable_file(link, pair):
    for number, qber in enumerate([0, 0.25, 0, 0]):
        save(number, f"{{}}/block{number}.txt", qber=qber)
    Path("alice/block2.txt").write_text("0 1 private 1")
    result = link(line="{0} {0} --store {0}.db --adaptive --qber 0.2%")
    for side in (result.alice, result.bob):
        assert side.code == 0 and "2 of 4 blocks gave a key" in side.out
        assert "parameter estimation" in side.out and "not peer reviewed" in side.out
        assert "no error was seen" not in side.out
    assert result.alice.out.count("block2.txt") == 1
    assert "cannot be read" in result.bob.out and "private" not in result.bob.out
    pair.assert_in_step()


def test_a_copy_of_alices_file_draws_a_warning(link):
    save(0, rounds=3000)
    result = link(line="{0} {0}.txt --store {0}.db --adaptive --qber 1%")
    assert all("no error was seen" in side.out for side in (result.alice, result.bob))


def test_an_abort_is_an_honest_no_on_both_sides(link, pair):
    save(0, rounds=3000, qber=0.25)
    result = link("--block-rounds 1500 --json")
    for side in (result.alice, result.bob):
        assert side.code == 1 and "intercept-and-resend" in side.err
        assert [each["step"] for each in side.fields["blocks"]] == ["parameter estimation"] * 2
    assert pair.spent() == [2, 2]


@pytest.mark.parametrize(
    ("killed", "step"),
    [
        ("bob", ("alice", "Syndrome")),
        ("alice", ("bob", "Tag")),
        ("bob", ("bob", "Tag")),
    ],
    ids=lambda value: value if isinstance(value, str) else "-".join(value),
)
def test_a_killed_side_is_back_in_step_after_one_run(link, pair, killed, step):
    def kill(relay, sender, data):
        link.processes[killed].kill()
        link.processes[killed].wait()
        return data

    result = link(relay=Relay(step, kill), spawn=killed == "alice")
    survivor = result.bob if killed == "alice" else result.alice
    assert getattr(result, killed).code == -9
    assert survivor.code == (0 if (killed, step) == ("bob", ("bob", "Tag")) else 3)
    assert pair.spent() == [1, 1]
    pair.assert_recovers()


def test_a_changed_message_exits_with_3(link, pair):
    result = link("--json", Relay(("alice", "Syndrome"), faults.change))
    for side in (result.alice, result.bob):
        assert side.code == side.fields["exit_code"] == 3 and "changed on the way" in side.err
        assert side.fields["key_id"] is None
    assert not pair.keys("alice") and not pair.keys("bob")


def test_a_lost_receipt_is_settled_by_sync(link, pair):
    pair.run(relay=Relay(("alice", "Receipt"), faults.cut))
    result = link(line="sync {0}.db")
    assert result.alice.code == result.bob.code == 0 and "now ready" in result.bob.out
    pair.assert_in_step()


def test_bad_options_and_absent_peers(run, pair):
    save(0)
    with socket.socket() as unused, socket.create_server(("127.0.0.1", 0)) as busy:
        unused.bind(("127.0.0.1", 0))
        for role, options, code, cause in [
            ("alice", f"--connect {unused.getsockname()[1]}", 3, "no answer from Bob"),
            ("bob", "--listen 0", 3, "did not connect within"),
            ("bob", f"--listen {busy.getsockname()[1]}", 2, "cannot listen"),
            ("bob", "--listen 0 --timeout 0", 2, "--timeout must be"),
            ("bob", "--listen 0 --block-rounds 0", 2, "--block-rounds must be"),
            ("bob", "--listen 0 --eps-tot 1e-40", 2, "--eps-tot must be"),
            ("bob", "--listen 0 --test-basis X", 2, "needs rounds with basis labels"),
        ]:
            result = run(f"link {role} {role}.txt --store {role}.db --qber 1% --wait 0.1 {options}")
            assert result.code == code and cause in result.err
    assert run("link sync bob.db").code == 2 and pair.spent() == [0, 0]


@pytest.mark.parametrize("write", ["spend", "add_key"])
def test_a_store_that_fails_in_the_middle_of_a_run_keeps_the_report(link, pair, monkeypatch, write):
    real, calls = getattr(Store, write), iter([True, False])

    def failing(store, *arguments):
        if not next(calls):
            store.connection.execute("PRAGMA query_only = ON")
        return real(store, *arguments)

    save(0, rounds=3000)
    with monkeypatch.context() as patch:
        patch.setattr(Store, write, failing)
        result = link("--block-rounds 1500 --json")
    assert result.alice.code == result.bob.code == 3 and "cannot use alice.db" in result.alice.err
    assert [block["key_id"] for block in result.alice.fields["blocks"]] == [*pair.keys("alice")]
    assert len(pair.keys("alice")) == 1
    pair.assert_recovers()
