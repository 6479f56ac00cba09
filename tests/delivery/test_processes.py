"""The commands themselves, on loopback."""

import http.client
import itertools
import json
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from leftover.core.address import Address
from tests.delivery.sites import Client, context
from tests.link.pair import PATIENCE, ROLES, Pair, eventually
from tests.link.watchers import Side


@pytest.fixture
def start(tmp_path):
    processes = []

    def start(line):
        pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "leftover", *line.split()]
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def address_of(process):
    return Address.parse("", process.stderr.readline().removeprefix("Listening on ").strip())


def stop(process, how=signal.SIGTERM):
    process.send_signal(how)
    out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0 and "Traceback" not in err
    return out, err


def test_many_clients_beside_a_running_link_never_share_a_bit(start, tmp_path, certificates):
    pair, blocks = Pair(tmp_path), 8
    sides = [Side(role, pair.paths[role]) for role in ROLES]
    tls = f"--cert {certificates}/kme.crt --key {certificates}/kme.key --ca {certificates}/ca.crt"

    def serve(side, port=0):
        names = "--local-sae {} --remote-sae {}".format(*("AB", "BA")[side])
        return start(f"serve {ROLES[side]}.db --listen {port} {tls} {names} --json")

    watch = "link {0} {0} --store {0}.db --qber 0.2% --watch --settle 0 --json"
    servers, links = [serve(0), serve(1)], [start(f"{watch.format('bob')} --listen 0")]
    addresses, filled = [*map(address_of, servers)], threading.Event()
    links.append(start(f"{watch.format('alice')} --connect {address_of(links[0])}"))
    given, lost = [], []

    def application(number):
        side, contexts = number % 2, [context(certificates, name) for name in "AB"]
        master, slave = (Client(addresses[i], contexts[i]) for i in (side, 1 - side))
        with closing(master), closing(slave):
            for count, size in itertools.cycle([(1, 256), (3, 128), (2, 520), (1, 128)]):
                was_filled = filled.is_set()
                try:
                    got = master.issue("BA"[side], count, size)
                    if got.code == 200:
                        given.extend(got.keys.values())
                        while (same := slave.fetch("AB"[side], got.keys)).code == 503:
                            continue  # Bob has yet to hear Alice's receipt
                        assert same.keys == got.keys
                    elif was_filled and size * count == 128:
                        return
                    else:
                        filled.wait(0.05)
                except (OSError, http.client.HTTPException):
                    lost.append(number)
                    master.close()
                    slave.close()
                    filled.wait(0.1)

    with ThreadPoolExecutor(8) as pool:
        try:
            running = [pool.submit(application, number) for number in range(8)]
            for number in range(blocks):
                for side in sides:
                    side.put(f"{number}.txt", number, rounds=10_000)
                if number == blocks // 2:
                    eventually(lambda: len(given) > 20)
                    servers[0].kill()
                    servers[0].wait()
                    servers[0] = serve(0, addresses[0].port)
            address_of(servers[0])
            made = "SELECT * FROM keys WHERE state != 'unconfirmed'"
            eventually(lambda: len(pair.query("bob", made)) == blocks)
        finally:
            filled.set()
        for each in running:
            each.result()
    with socket.create_connection(addresses[1]):  # a handshake that never starts
        reports = [stop(process) for process in (*links, *servers)]
    (net_bits,) = {json.loads(out)["net_key_bits"] for out, _ in reports[:2]}
    assert [err for _, err in reports[2:]] == ["", ""]
    windows = [key[at : at + 8] for key in given for at in range(len(key) - 7)]
    assert len(set(windows)) == len(windows) and lost
    # The kill can cost each of Alice's four masters one request, and each key up to 15 bits.
    assert 0 <= net_bits - 8 * sum(map(len, given)) <= 4 * 1040 + 15 * blocks + 2 * 128


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_trial_prints_lines_that_work(start):
    process, lines = start("serve-demo"), []
    while "Ctrl-C" not in (line := process.stdout.readline()):
        assert line
        lines += re.findall(r"curl .*", line)

    def curl(line):
        command = [*shlex.split(line), "--silent", "--noproxy", "127.0.0.1"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    issued = curl(lines[0])
    assert curl(lines[1].replace("=ID", f"={issued['keys'][0]['key_ID']}")) == issued
    folder = Path(shlex.split(lines[0])[2]).parent
    assert "issued: 1. Keys fetched by their ids: 1." in stop(process, signal.SIGINT)[0]
    assert not folder.exists()
