"""Prints requirements of pyproject.toml for pip, so that each is declared only there."""

import argparse
import tomllib
from itertools import chain
from pathlib import Path


def groups() -> dict[str, list[str]]:
    declared = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    return {
        "build": declared["build-system"]["requires"],
        "run": declared["project"]["dependencies"],
        "extras": list(chain(*declared["project"]["optional-dependencies"].values())),
        **declared["dependency-groups"],
    }


def main() -> None:
    known = groups()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", nargs="+", choices=known)
    parser.add_argument("--lowest", action="store_true", help="pin each lower bound instead")
    arguments = parser.parse_args()
    lines = {line for group in arguments.group for line in known[group]}
    if arguments.lowest:
        lines = {line.replace(">=", "==") for line in lines if ">=" in line}
    print(*sorted(lines), sep="\n")


if __name__ == "__main__":
    main()
