"""geoemf limits"""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoemf.cli.options import Encoding, Json
from geoemf.cli.terminal import print_table
from geoemf.errors import InputError

if TYPE_CHECKING:
    from geoemf.exposure.limits.model import LimitSet

_UNVERIFIED = "* not verified against the source"


def register(app: typer.Typer) -> None:
    app.command()(limits)


def limits(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[LIMITS]", help="A set's name or a TOML file. Leave it out to list them."),
    ] = None,
    frequency_mhz: Annotated[
        float | None, typer.Option("--frequency-mhz", help="Show the limits at this frequency.")
    ] = None,
    measured: Annotated[
        Path | None,
        typer.Option("--measurements", metavar="FILE", help="Sum and judge this table of values."),
    ] = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Show exposure limits, or judge measured values by them."""
    from geoemf.exposure.api.limits import load_limits

    if measured is not None and frequency_mhz is not None:
        raise InputError("Give either --measurements or --frequency-mhz, not both.")
    if measured is not None:
        _print_judgement(name or "hu-63-2004", measured, encoding, as_json)
    elif frequency_mhz is not None:
        _print_values(load_limits(name or "hu-63-2004"), frequency_mhz, as_json)
    elif name:
        _print_set(load_limits(name), as_json)
    else:
        _print_catalogue(as_json)


def _print_json(content: object) -> None:
    typer.echo(json.dumps(content, indent=2, ensure_ascii=False))


def _print_catalogue(as_json: bool) -> None:
    from geoemf.exposure.api.limits import list_limits

    if as_json:
        _print_json([{"name": s.name, "title": s.title, "source": s.source} for s in list_limits()])
    else:
        print_table(["name", "title"], [[entry.name, entry.title] for entry in list_limits()])


def _print_values(limits: LimitSet, frequency_mhz: float, as_json: bool) -> None:
    from geoemf.exposure.api.limits import limits_at

    values = limits_at(limits, frequency_mhz)
    if as_json:
        content = {"limits": limits.name, "frequency_mhz": frequency_mhz}
        unverified = [value.quantity for value in values if not value.verified]
        _print_json(content | {value.quantity: value.value for value in values} | {"unverified": unverified})
        return
    typer.echo(f"{limits.title}, at {frequency_mhz:g} MHz")
    rows = [[v.quantity, f"{v.value:.4g}", "yes" if v.verified else "no"] for v in values]
    print_table(["quantity", "limit", "verified"], rows)
    if limits.sensitive:
        typer.echo(f"Where people stay, {limits.sensitive} holds as well.")


def _print_set(limits: LimitSet, as_json: bool) -> None:
    from geoemf.exposure.limits.model import FIELD_QUANTITIES, QUANTITIES
    from geoemf.exposure.limits.sums import rules_of

    if as_json:
        _print_json(limits.model_dump(mode="json", by_alias=True, exclude_none=True))
        return
    typer.echo(f"{limits.title}\nSource: {limits.source}")
    for group in (FIELD_QUANTITIES, QUANTITIES[len(FIELD_QUANTITIES) :]):
        rows = [row for row in limits.levels if set(group) & set(row.formulas)]
        columns = [quantity for quantity in group if any(quantity in row.formulas for row in rows)]
        if rows:
            typer.echo()
            print_table(
                ["f", *columns],
                [
                    [f"{row.lowest:g} – {row.highest:g} {row.unit}"]
                    + [
                        row.formulas[q].text + "*" * (q in row.unverified) if q in row.formulas else ""
                        for q in columns
                    ]
                    for row in rows
                ],
            )
    typer.echo("\nSums, each at most 1:")
    for rule in rules_of(limits):
        typer.echo(f"  {rule.name}{'' if rule.verified else '*'} ({rule.scale} scale)")
        for term in rule.terms:
            quantities = (" + " if term.adds else " or ").join(term.quantities)
            against = term.limit.text if term.limit else "the table"
            typer.echo(f"    {term.lowest:g} – {term.highest:g} {term.unit}: {quantities} against {against}")
    if mixed := limits.mixed_bands:
        mark = "" if mixed.verified else "*"
        typer.echo(f"Mixed bands from {mixed.from_mhz:g} MHz up: {mixed.e_vm:g} V/m{mark} for all.")
    if limits.sensitive:
        typer.echo(f"Where people stay, {limits.sensitive} holds as well.")
    typer.echo("\n".join(["", _UNVERIFIED, *limits.remarks]))


def _shown(value: float) -> str:
    """What is above 1 never reads as 1."""
    return f"{max(value, 1.001) if value > 1 + 1e-9 else value:.4g}"


def _print_judgement(name: str, measured: Path, encoding: str | None, as_json: bool) -> None:
    from geoemf.exposure.api.limits import judge_readings

    judgement = judge_readings(name, measured, encoding)
    if as_json:
        places = [asdict(place) for place in judgement.places]
        _print_json({"limits": judgement.limits.name, "passed": judgement.passed, "places": places})
        return
    print_table(
        ["place", "sum", "value", "quotient"],
        [
            [
                place.name,
                total.name + "*" * (not total.verified),
                _shown(total.value),
                _shown(total.quotient),
            ]
            for place in judgement.places
            for total in place.sums
        ],
    )
    if not all(total.verified for place in judgement.places for total in place.sums):
        typer.echo(_UNVERIFIED)
    typer.echo(f"The values {'meet' if judgement.passed else 'EXCEED'} {judgement.limits.name}.")
