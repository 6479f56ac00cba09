"""Everything public explains itself, with an example that runs."""

import doctest
import importlib
import inspect
import re

import numpy as np
import pytest

import leftover
from tests.interface import NAMESPACES

SECTIONS = ("Args", "Returns", "Raises", "Example")
NOT_YET_DOCUMENTED = {"leftover.sweep"}


def public():
    for namespace in NAMESPACES:
        module = importlib.import_module(namespace)
        yield from ((f"{namespace}.{name}", getattr(module, name)) for name in module.__all__)


PUBLIC = {name: value for name, value in public() if name not in NOT_YET_DOCUMENTED}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
METHODS = {
    f"{owner}.{name}": member
    for owner, kind in CLASSES.items()
    for name, member in vars(kind).items()
    if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
}
EXAMPLES = {
    name: value.__doc__
    for name, value in (FUNCTIONS | CLASSES | METHODS).items()
    if ">>>" in (value.__doc__ or "")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_every_section(name):
    text = inspect.getdoc(FUNCTIONS[name]) or ""
    assert tuple(re.findall(r"^(\w+):$", text, re.MULTILINE)) == SECTIONS
    assert f"{name}(" in text.partition("Example:")[2]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_args_names_the_real_parameters(name):
    section = inspect.getdoc(FUNCTIONS[name]).partition("Args:")[2].partition("Returns:")[0]
    described = set(re.findall(r"^    \**(\w+):", section, re.MULTILINE))
    parameters = set(inspect.signature(FUNCTIONS[name]).parameters)
    if borrowed := re.search(r"are\s+those\s+of\s+`(\w+)`", section):
        lender = FUNCTIONS[f"{name.rpartition('.')[0]}.{borrowed[1]}"]
        described |= parameters & set(inspect.signature(lender).parameters)
    assert described == parameters


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_a_docstring_of_its_own(name):
    kind = CLASSES[name]
    # A dataclass without one is given its signature.
    assert kind.__doc__ and not kind.__doc__.startswith(f"{kind.__name__}(")


@pytest.mark.parametrize("name", METHODS)
def test_a_method_has_a_docstring(name):
    owner, _, method = name.rpartition(".")
    assert inspect.getdoc(getattr(CLASSES[owner], method))


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imported = {"leftover": leftover, "np": np}
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], imported, name, None, 0)
    complaints = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=complaints.append)
    assert attempted and not failed, "".join(complaints)
