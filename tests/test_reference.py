"""The generated pages and metadata say what the code says."""

import re
from pathlib import Path

import leftover
from scripts import reference
from scripts.reference_attributes import INTERNAL
from tests import interface


def test_the_reference_is_current():
    current = reference.PAGE.read_text(encoding="utf-8") == reference.page()
    assert current, "docs/reference.md is stale: run `make reference` and commit the result"


def test_the_reference_has_every_public_name_and_attribute():
    entries = dict(re.findall(r"^### `(.*?)`$(.*?)(?=^###? |\Z)", reference.page(), re.M | re.S))
    names = interface.names()
    assert entries.keys() == names.keys() - {"leftover.__version__"}
    for name in entries.keys() - {"leftover.Step"}:  # it also has every method of a string
        inherited = (entries.get(f"leftover.{base}", "") for base in names[name].get("bases", ()))
        text = entries[name] + "".join(inherited)
        for member in [*names[name].get("attributes", ()), *names[name].get("parameters", ())]:
            if member[0] != "_" and member not in INTERNAL:
                assert re.search(rf"\b{member}\b", text), f"{name} lacks {member}"


def test_the_citation_is_of_this_version():
    citation = (Path(__file__).parents[1] / "CITATION.cff").read_text()
    assert f"\nversion: {leftover.__version__}\n" in citation
