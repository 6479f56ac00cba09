"""Help that puts the few options that matter first, and the others under headings."""

from typing import Any

from typer.core import TyperCommand

_FIRST = "Options"
# So few need no headings.
_FEW = 10
# An option that is not listed here, and names no panel of its own, stays in the first group.
_HEADINGS = {
    "Bases": "--basis-share --test-basis --test-qber --uniform-bases --sampling "
    "--anticorrelated --anticorrelated-basis",
    "Fixed analysis": "--test-rounds --max-errors --nu-steps",
    "Another system's dialogue": "--dialogue --frames --candidates",
    "Laser link": "--pulses --loss --background --misalignment --afterpulse --optimise",
    "Satellite pass": "--loss-profile --pulse-rate --pair-rate --loss-unit --loss-column --window",
    "Watching a folder": "--watch --settle --delete-spent",
    "Security": "--eps-tot --eps-com --overlap --random-file",
    "Leak model and bounds": "--leak --xi --lhl --tails",
    "Reading files": "",
    "Other": "--adaptive --block-rounds --wait --timeout --workers --key-format --json --help",
}
_HEADING_OF = {flag: heading for heading, flags in _HEADINGS.items() for flag in flags.split()}


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[Any]] = {name: [] for name in ("Arguments", _FIRST, *_HEADINGS)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                groups.setdefault(_heading(parameter), []).append(record)
        if sum(map(len, groups.values())) <= _FEW:
            arguments = groups.pop("Arguments")
            groups = {"Arguments": arguments, _FIRST: [r for rs in groups.values() for r in rs]}
        for heading, records in groups.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def _heading(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return "Arguments"
    listed = (_HEADING_OF[flag] for flag in parameter.opts if flag in _HEADING_OF)
    return next(listed, getattr(parameter, "rich_help_panel", None) or _FIRST)
