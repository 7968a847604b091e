"""A plan and its check on the terminal."""

import textwrap

import typer

from geoemf.cli.terminal import print_table
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.calculation import Plan
from geoemf.plan.filing.check import RULES, Check, Finding
from geoemf.plan.notices import omission
from geoemf.plan.outputs.blanks import blank_keys
from geoemf.plan.outputs.verdict import plan_verdict

_VERDICTS = {
    "passed": "passed",
    "broken": "BROKEN",
    "not_checked": "not checked",
    "not_applicable": "does not apply",
}
_COLOURS = {"good": "green", "bad": "red", "doubt": "yellow"}
_WIDTH = 110


def print_verdict(result: PlanResult) -> None:
    """The outcome, each broken rule with its margin, and how much of the target area is served."""
    check = result.check
    typer.secho(verdict_sentence(check), bold=True, fg=_COLOURS[plan_verdict(result).tone])
    for finding in check.with_verdict("broken"):
        details = "; ".join(filter(None, (_margin(finding), finding.worst_place)))
        _print_item(f"Not met: {RULES[finding.rule]}" + (f" ({details})." if details else "."))
    print_target(result.plan)


def print_lacks(result: PlanResult) -> None:
    """What was left out for want of data, and the keys that would fill the report's blanks."""
    lacks = [omission(code).text() for code in result.check.left_out]
    if keys := blank_keys(result):
        lacks.append(f"The report has dotted lines for these facts: {_by_table(keys)}.")
    typer.echo("\nWhat the plan lacks:" if lacks else "\nThe plan lacks nothing.")
    for text in lacks:
        _print_item(text)


def _by_table(keys: list[str]) -> str:
    """Keys that begin with their table, with each table named once."""
    tables: dict[str, list[str]] = {}
    for table, _, name in (key.partition(" ") for key in keys):
        tables.setdefault(table, []).append(name)
    return "; ".join(f"{table} {', '.join(names)}".strip() for table, names in tables.items())


def _print_item(text: str) -> None:
    typer.echo(textwrap.fill(text, _WIDTH, initial_indent="- ", subsequent_indent="  "))


def print_plan(result: PlanResult) -> None:
    plan, station = result.plan, result.plan.station
    print_verdict(result)
    typer.echo(
        f"\n{station.name}: {plan.service.name}, {station.frequency_mhz:g} MHz, {station.erp_dbw:z.2f} dBW ERP, "
        f"heff15 {_span(plan.heights.heff15_m.min(), plan.heights.heff15_m.max(), 0)} m; "
        f"coverage by {plan.heights.rule}\n"
    )
    print_table(
        ["contour", "dB(µV/m)", "range km", "area km²", "people"],
        (
            [
                name,
                _span(*_thresholds_dbuvm(plan, name)),
                _span(contour.edges_km.min(), contour.edges_km.max()),
                f"{contour.area_km2:,.1f}",
                "" if contour.population is None else f"{contour.population:,}",
            ]
            for name, contour in plan.contours.items()
        ),
    )
    limiting = list(dict.fromkeys(station.name for station in plan.service_area.limiting if station))
    names = ", ".join(limiting[:5]) + (f" and {len(limiting) - 5} more" if len(limiting) > 5 else "")
    typer.echo(f"\nThe service contour is limited by {names or 'noise only'}.")
    typer.echo(f"The public must keep {result.exposure.distance.stated_distance_m} m away in the main beam.")


def _thresholds_dbuvm(plan: Plan, name: str) -> tuple[float, float]:
    area = {"service": plan.service_area, "service_without_image": plan.service_area_without_image}.get(name)
    fields_dbuvm = area.usable_dbuvm if area else [plan.contours[name].threshold_dbuvm]
    return min(fields_dbuvm), max(fields_dbuvm)


def _span(low: float, high: float, decimals: int = 1) -> str:
    return " to ".join(dict.fromkeys(f"{end:z.{decimals}f}" for end in (low, high)))


def print_target(plan: Plan) -> None:
    if share := plan.target_share:
        people = "" if share.people_share is None else f" and {100 * share.people_share:.1f} % of its people"
        typer.echo(f"The plan serves {100 * share.area_share:.1f} % of the target area{people}.")


def verdict_sentence(check: Check) -> str:
    broken, open_rules = check.with_verdict("broken"), len(check.with_verdict("not_checked"))
    rest = f" {open_rules} of the {len(check.findings)} rules could not be checked." if open_rules else ""
    if broken:
        return f"The plan breaks: {', '.join(finding.rule for finding in broken)}.{rest}"
    if "no_assignment" in check.left_out:
        return f"There is no assigned station to check the plan against.{rest}"
    if check.passed is None:
        return f"The plan has no verdict, since it leaves out an antenna on its own frequency.{rest}"
    return f"The plan passes every rule that was checked.{rest}"


def _margin(finding: Finding) -> str:
    decimals = {"m": 0, "MHz": 3}.get(finding.unit, 2)
    return "" if finding.margin is None else f"{finding.margin:.{decimals}f} {finding.unit}"


def print_check(result: PlanResult) -> None:
    check = result.check
    print_verdict(result)
    typer.echo()
    print_table(
        ["rule", "verdict", "margin", "worst place", "requirement"],
        ([f.rule, _VERDICTS[f.verdict], _margin(f), f.worst_place, RULES[f.rule]] for f in check.findings),
    )
    missing = [omission(code).text() for code in check.left_out]
    if check.missing_facts:
        missing.append(f"[filing] lacks {', '.join(check.missing_facts)}.")
    if missing:
        typer.echo("\nMissing content, which breaks no rule:")
    for text in missing:
        _print_item(text)
