"""How rates and counts are read, and the flags that several commands share."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.validate import CountOrPair

if TYPE_CHECKING:
    from leftover.protocol.settings import Settings

_GROUPED = r"\d{1,3}(,\d{3})+"


def _decimal(text: str, example: str) -> Decimal:
    try:
        value = Decimal(text)
        if value.is_finite() and -400 < value.adjusted() < 100:
            return value
    except ArithmeticError:
        pass
    raise typer.BadParameter(f"{text!r} is not a usable number; write it like {example}.")


def parse_number(value: object) -> float:
    return float(_decimal(str(value), "1e-10 or 0.5"))


def parse_rate(value: object) -> float:
    text = str(value).strip()
    number = _decimal(text.removesuffix("%"), "0.01 or 1%")
    if text.endswith("%"):
        number /= 100
    elif 1 <= number <= 100:
        raise typer.BadParameter(
            f"a rate of {text} means {number * 100:f}%. Did you mean {text}%? "
            f"Then write {text}% or {number / 100}."
        )
    if not 0 <= number <= 1:
        raise typer.BadParameter(f"{text} is not a rate from 0 to 100%.")
    return float(number)


def parse_count(value: object) -> int:
    text = str(value).strip()
    grouped = re.fullmatch(_GROUPED, text)
    number = _decimal(text.replace(",", "") if grouped else text, "100000 or 1e5")
    if number != number.to_integral_value():
        raise typer.BadParameter(f"{text} is not a whole number.")
    return int(number)


def parse_counts(value: object) -> int | tuple[int, ...]:
    """One count, or one for each part."""
    text = str(value).strip()
    if re.fullmatch(_GROUPED, text):
        count = CountOrPair(text.replace(",", ""))
        if text == f"{count:,}":
            return count if count.pairs() else int(count)
        if text.count(",") > 1:
            return int(count)
    if "/" in text or "," in text:
        return tuple(map(parse_count, text.split("/" if "/" in text else ",")))
    return parse_count(text)


def _option(parser: Callable[[object], object], metavar: str) -> Callable[[str], Any]:
    return lambda help: typer.Option(parser=parser, metavar=metavar, help=help)


number_option = _option(parse_number, "X")
rate_option = _option(parse_rate, "RATE")
count_option = _option(parse_count, "N")
counts_option = _option(parse_counts, "N[,N]")

Rounds = Annotated[int, count_option("Sifted rounds in the block, such as 100000 or 1e5.")]
Qber = Annotated[float, rate_option("Expected error rate, such as 0.01 or 1%.")]
EpsTot = Annotated[float, number_option("Security target: the key's distance from ideal.")]
EpsCom = Annotated[
    float, rate_option("Largest chance that an honest run aborts, if errors are independent.")
]
Analysis = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="fixed (the default), adaptive, joint or decoy."),
]
Adaptive = Annotated[bool, typer.Option("--adaptive", help="The same as --analysis adaptive.")]
Overlap = Annotated[float, number_option("Largest overlap of the bases; 0.5 is ideal.")]
BasisShare = Annotated[
    float | None,
    rate_option(
        "The rarer basis's share of the sifted rounds. With joint, its least (default: 0.5)."
    ),
]
SourceFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A laser with decoy states, as TOML. Implies decoy."),
]
TestBasis = Annotated[str | None, typer.Option(metavar="Z|X", help="Spend this basis on the test.")]
TestQber = Annotated[
    float | None, rate_option("Error rate expected in the test basis (default: --qber).")
]
KeyFormat = Annotated[
    str,
    typer.Option(
        metavar="binary|hex|bits", help="Whole bytes, raw or in hex, or every bit as text."
    ),
]
RandomFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Fresh, secret random bytes for Alice's sample and seeds (2 a round), "
        "instead of the operating system's. FILE.used records which are spent.",
    ),
]


@dataclass(frozen=True)
class ModelFlags:
    """The keyword arguments of `leftover.plan` and `leftover.min_block`."""

    analysis: Analysis = None
    adaptive: Adaptive = False
    eps_tot: EpsTot = EPS_TOT
    eps_com: EpsCom = EPS_COM
    overlap: Overlap = OVERLAP
    basis_share: BasisShare = None
    test_basis: TestBasis = None
    test_qber: TestQber = None
    leak: Annotated[
        str | None,
        typer.Option(
            metavar="code|model", help="What distil really sends (default), or the paper's fit."
        ),
    ] = None
    xi: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The model's coefficients; 1.16,0 is a plain efficiency."),
    ] = None
    lhl: Annotated[str, typer.Option(metavar="new|old", help="The leftover hash lemma.")] = "new"
    tails: Annotated[
        str,
        typer.Option(metavar="exact|analytic", help="Exact tails, or Serfling and Chernoff."),
    ] = "exact"

    def keywords(self) -> dict[str, Any]:
        from leftover.errors import InputError

        try:
            xi = None if self.xi is None else tuple(map(float, self.xi.split(",")))
        except ValueError:
            raise InputError(
                f"`xi` must be two numbers, such as 1.13,3.82, not {self.xi}"
            ) from None
        return asdict(self) | {"xi": xi}


@dataclass(frozen=True)
class ProtocolFlags:
    """The options of a distillation, on one machine or two."""

    qber: Annotated[
        float | None,
        rate_option("Error rate expected in the key rounds. Only fixed needs it."),
    ] = None
    analysis: Analysis = None
    adaptive: Adaptive = False
    source: SourceFile = None
    basis_share: BasisShare = None
    test_basis: TestBasis = None
    test_qber: TestQber = None
    uniform_bases: Annotated[
        bool, typer.Option("--uniform-bases", help="Declare that the bases are exactly 50:50.")
    ] = False
    anticorrelated: Annotated[
        bool, typer.Option("--anticorrelated", help="Bob's bits are inverted by design.")
    ] = False
    anticorrelated_basis: Annotated[
        str | None, typer.Option(metavar="Z|X", help="Bob's bits are inverted in this basis only.")
    ] = None
    eps_tot: EpsTot = EPS_TOT
    eps_com: EpsCom = EPS_COM
    overlap: Overlap = OVERLAP

    def settings(self) -> "Settings":
        from leftover.protocol.settings import Settings

        return Settings(**asdict(self))
