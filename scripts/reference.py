"""Writes docs/reference.md from the public signatures and docstrings. Run `make reference`.

Types are quoted from the source, because their repr changes with Python's and NumPy's versions.
"""

import ast
import enum
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from leftover.core.results import Result
from scripts.reference_attributes import INTERNAL, USUAL_MEANINGS

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
NAMESPACES = ("leftover", "leftover.bounds", "leftover.oneshot")
WIDTH = 100
INTRODUCTION = """\
# Python reference

`make reference` writes this page from the docstrings, so edit those instead. The examples assume
`import leftover` and `import numpy as np`. The type `Bits` is a flat uint8 array of 0 and 1.
What is not listed here is internal, and may change."""


def page() -> str:
    parts = [INTRODUCTION, *(contents(name) for name in NAMESPACES)]
    for namespace in NAMESPACES:
        parts += [f"## `{namespace}`", *docstring(importlib.import_module(namespace))]
        for members in grouped(namespace).values():
            for name, value in members.items():
                describe = class_entry if inspect.isclass(value) else function_entry
                parts += describe(f"{namespace}.{name}", value)
    return "\n\n".join(parts) + "\n"


def grouped(namespace: str) -> dict[str, dict[str, object]]:
    module = importlib.import_module(namespace)
    groups = {"Functions": {}, "Classes": {}, "Errors": {}}
    for name in sorted(module.__all__):
        value = getattr(module, name)
        if inspect.isclass(value):
            groups["Errors" if issubclass(value, Exception) else "Classes"][name] = value
        elif callable(value):
            groups["Functions"][name] = value
    return groups


def contents(namespace: str) -> str:
    def link(name: str) -> str:
        return f"[`{name}`](#{(namespace + name).replace('.', '').lower()})"

    rows = [
        wrapped(f"{title}: {', '.join(map(link, members))}", bullet=True)
        for title, members in grouped(namespace).items()
        if members
    ]
    return f"**`{namespace}`**\n\n" + "\n".join(rows)


def function_entry(name: str, function: object, level: str = "###") -> list[str]:
    return [f"{level} `{name}`", signature(name, function), *docstring(function)]


def class_entry(name: str, kind: type) -> Iterator[str]:
    yield f"### `{name}`"
    # Results come from functions. Only a class that documents its arguments is built by hand.
    if "Args" in sections(kind):
        yield signature(name, kind)
    yield from docstring(kind, skip="Attributes")
    if issubclass(kind, Exception):
        yield f"Derives from {' and '.join(f'`{base.__name__}`' for base in kind.__bases__)}."
    if issubclass(kind, enum.Enum):
        yield listing("Values", {item.name: f'`"{item.value}"`' for item in kind})
    elif found := attributes(kind):
        yield listing("Attributes", found, types(kind))
    brief = {}
    for method, function in members(kind, inspect.isroutine).items():
        if len(sections(function)) > 1:
            yield from function_entry(f"{kind.__name__}.{method}", function, "####")
        else:
            brief[f"{method}({', '.join(parameters(function))})"] = sections(function)[""]
    if brief:
        yield listing("Methods", brief)


def own_bases(kind: type) -> list[type]:
    """The classes whose members this one's entry shows. An error's base has an entry of its own."""
    bases = [kind] if issubclass(kind, Exception) else reversed(kind.__mro__)
    return [base for base in bases if base.__module__.startswith("leftover")]


def shown(kind: type, name: str) -> bool:
    return name[0] != "_" and not (issubclass(kind, Result) and name in INTERNAL)


def members(kind: type, wanted) -> dict[str, object]:
    names = dict.fromkeys(
        name for base in own_bases(kind) for name in vars(base) if shown(kind, name)
    )
    return {name: getattr(kind, name) for name in names if wanted(getattr(kind, name))}


def fields(kind: type) -> Iterator[tuple[str, str, str]]:
    """The name and type of each annotated attribute, with the string below it."""
    for base in own_bases(kind):
        body = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0].body
        for node, below in pairwise([*body, None]):
            if isinstance(node, ast.AnnAssign) and shown(kind, node.target.id):
                note = below.value.value if isinstance(below, ast.Expr) else ""
                yield node.target.id, ast.unparse(node.annotation).replace("'", ""), note


def types(kind: type) -> dict[str, str]:
    return {name: annotation for name, annotation, _ in fields(kind)}


def attributes(kind: type) -> dict[str, str]:
    found = {}
    for name, _, note in fields(kind):
        found[name] = note or found.get(name, "")
    for base in own_bases(kind):
        found |= entries(sections(base).get("Attributes", ""))
    properties = members(kind, inspect.isdatadescriptor)
    found |= {name: inspect.getdoc(value) or "" for name, value in properties.items()}
    fallback = USUAL_MEANINGS | dict.fromkeys(entries(sections(kind).get("Args", "")), "As above.")
    return {name: note or fallback.get(name, "") for name, note in found.items()}


def signature(name: str, function: object) -> str:
    listed = parameters(function)
    line = f"{name}({', '.join(listed)})"
    if len(line) > WIDTH:
        packed = textwrap.indent(textwrap.fill(", ".join(listed), WIDTH - 4), "    ")
        line = f"{name}(\n{packed}\n)"
    return f"```text\n{line}\n```"


def parameters(function: object) -> list[str]:
    listed = []
    for name, p in inspect.signature(function).parameters.items():
        if p.kind is p.KEYWORD_ONLY and not any(item[0] == "*" for item in listed):
            listed.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        shown = getattr(p.default, "__name__", repr(p.default).replace("'", '"'))
        if name != "self":
            listed.append(stars + name + ("" if p.default is p.empty else f"={shown}"))
    return listed


def sections(value: object) -> dict[str, str]:
    """A docstring's parts by their titles. The opening has the title ""."""
    parts = re.split(r"^(\w+):\n", inspect.getdoc(value) or "", flags=re.MULTILINE)
    bodies = [textwrap.dedent(body).strip() for body in parts[::2]]
    return dict(zip(["", *parts[1::2]], bodies, strict=True))


def entries(section: str) -> dict[str, str]:
    parts = re.split(r"^([\w*]+): ", section, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def docstring(value: object, skip: str | None = None) -> Iterator[str]:
    for title, body in sections(value).items():
        if title == skip:
            continue
        if not title:
            yield from map(wrapped, body.split("\n\n"))
        elif title == "Example":
            yield f"```pycon\n{body}\n```"
        elif title in ("Args", "Raises"):
            yield listing("Arguments" if title == "Args" else title, entries(body))
        else:
            yield wrapped(body, lead=f"**{title}:** ")


def listing(title: str, notes: dict[str, str], kinds: dict[str, str] | None = None) -> str:
    rows = []
    for name, note in notes.items():
        label = f"`{name}` (`{kinds[name]}`)" if kinds and name in kinds else f"`{name}`"
        rows.append(wrapped(f"{label}: {note}" if note else label, bullet=True))
    return f"**{title}**\n\n" + "\n".join(rows)


def wrapped(text: str, bullet: bool = False, lead: str = "") -> str:
    """A paragraph, in which Markdown leaves the formulas outside backticks as they are."""
    pieces = " ".join(text.split()).split("`")
    pieces[::2] = [re.sub(r"\*|<(?=\w)", r"\\\g<0>", piece) for piece in pieces[::2]]
    # No line may start like a list or a quotation.
    glued = re.sub(r" (?=[-+>]|\d+[.)](?: |$))", "\0", "- " * bullet + lead + "`".join(pieces))
    whole_words = {"break_long_words": False, "break_on_hyphens": False}
    filled = textwrap.fill(glued, WIDTH, subsequent_indent="  " * bullet, **whole_words)
    return filled.replace("\0", " ")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
