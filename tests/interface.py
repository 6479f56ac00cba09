"""Describes the public interface, in the form that tests/samples/interface-*.json keep."""

import dataclasses
import importlib
import inspect

import typer

from leftover.cli import app

NAMESPACES = ("leftover", "leftover.bounds", "leftover.oneshot")


def parameters(function):
    """Each parameter's position, or None if it goes by keyword only, and its default."""
    return {
        name: {
            "position": None if p.kind is p.KEYWORD_ONLY else position,
            **({} if p.default is p.empty else {"default": repr(p.default)}),
        }
        for position, (name, p) in enumerate(inspect.signature(function).parameters.items())
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    }


def attributes(kind):
    names = {name for name in dir(kind) if not name.startswith("_")}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(names - set(dir(ArithmeticError)))


def names():
    found = {}
    for namespace in NAMESPACES:
        module = importlib.import_module(namespace)
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            if inspect.isclass(value):
                entry["attributes"] = attributes(value)
                entry["bases"] = [base.__name__ for base in value.__mro__[1:-1]]
            elif callable(value):
                entry["parameters"] = parameters(value)
            found[f"{namespace}.{name}"] = entry
    return found


def commands(words=()):
    """Each command's flags, and whether they are required. Arguments go by their position."""
    command = typer.main.get_command(app._app(words))
    for word in words:
        command = command.commands[word]
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    flags = {
        spelling: p.required
        for p in command.params
        for spelling in ([f"argument {arguments.index(p) + 1}"] if p in arguments else p.opts)
    }
    found = {" ".join(["leftover", *words]): flags}
    for word in getattr(command, "commands", ()):
        found |= commands((*words, word))
    return found
