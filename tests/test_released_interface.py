"""Programs written against a release keep working. Never edit a sample: add one for a release."""

import json
from pathlib import Path

import pytest

import leftover
from tests import interface
from tests.blocks import block, distil

SAMPLES = sorted((Path(__file__).parent / "samples").glob("interface-*.json"))


@pytest.fixture(params=SAMPLES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def results():
    """One result of each kind, by the call that gives it."""
    alice, bob = block(3000, 0.004)
    run = distil(alice, bob, 0.005)
    return {
        "distil": run,
        "check": leftover.check(run.certificate),
        "extract": leftover.extract(alice, 2000, 1e-10),
        "certify": leftover.certify(2000, 561, 12, 378),
        "min_block": leftover.min_block(0.01, leak="model"),
        "sweep": leftover.sweep(2000, 0.01)[0],
        **{
            f"plan {name}": leftover.plan(3000, 0.01, analysis=name)
            for name in ("fixed", "adaptive", "reat")
        },
    }


def test_names_and_arguments(released):
    today = interface.names()
    for name, was in released["names"].items():
        now = today[name]
        for kind in ("attributes", "bases"):
            assert set(was.get(kind, ())) <= set(now.get(kind, ())), name
        for argument, described in was.get("parameters", {}).items():
            for fact, value in described.items():
                assert value is None or now["parameters"][argument][fact] == value, (name, argument)
        added = now.get("parameters", {}).keys() - was.get("parameters", {}).keys()
        assert all("default" in now["parameters"][argument] for argument in added), name


def test_results_keep_their_attributes(released):
    today = results()
    for call, attributes in released["results"].items():
        assert [name for name in attributes if not hasattr(today[call], name)] == [], call


def test_commands_and_flags(released):
    today = interface.commands()
    for command, flags in released["commands"].items():
        assert flags.keys() <= today[command].keys(), command
        assert all(flags.get(flag) for flag, needed in today[command].items() if needed), command
