"""The layout of --help, alike for every command. Typer's own shows Python's types, such as <list[float]>."""

import re
from typing import Any

import typer
from typer.core import TyperCommand

_UNITS = ("km", "m", "mhz", "percent", "dbuvm")


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        needed = [_label(option) for option in self._of_kind(ctx, "option") if option.required]
        return [*(argument.metavar for argument in self._of_kind(ctx, "argument")), *needed, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, kind in (("Arguments", "argument"), ("Options", "option")):
            if rows := [(_label(each), _description(each)) for each in self._of_kind(ctx, kind)]:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _of_kind(self, ctx: Any, kind: str) -> list[Any]:
        return [parameter for parameter in self.get_params(ctx) if parameter.param_type_name == kind]


def _label(parameter: Any) -> str:
    """A value with no name of its own goes by the unit that ends its flag."""
    if parameter.param_type_name == "argument":
        return parameter.metavar
    flag = parameter.opts[0]
    if parameter.is_flag:
        return flag
    unit = flag.rpartition("-")[2]
    return f"{flag} {parameter.metavar or (unit.upper() if unit in _UNITS else 'N')}"


def _description(parameter: Any) -> str:
    has_default = parameter.default and not parameter.required and not callable(parameter.default)
    return parameter.help + (f" Default: {parameter.default}." if has_default else "")


def lay_out_help(app: typer.Typer) -> None:
    """Apply it to the commands that are registered, and list each by its whole first sentence."""
    for command in app.registered_commands:
        command.cls = _Command
        command.short_help = re.split(r"(?<=\.)\s", command.callback.__doc__ or "")[0]
    for group in app.registered_groups:
        if group.typer_instance:
            lay_out_help(group.typer_instance)
