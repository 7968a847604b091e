"""A plan and its check on the terminal."""

import textwrap

import typer

from geoemf.cli.terminal import print_table
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.calculation import Plan
from geoemf.plan.filing.check import RULES, Check, Finding
from geoemf.plan.omissions import OMISSIONS

_VERDICTS = {
    "passed": "passed",
    "broken": "BROKEN",
    "not_checked": "not checked",
    "not_applicable": "does not apply",
}
_WIDTH = 110


def print_plan(result: PlanResult) -> None:
    plan, station = result.plan, result.plan.station
    typer.echo(
        f"{station.name}: {plan.service.name}, {station.frequency_mhz:g} MHz, {station.erp_dbw:z.2f} dBW ERP, "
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
    print_target(plan)
    typer.echo(f"The public must keep {result.exposure.distance.stated_distance_m} m away in the main beam.")
    typer.echo(f"{verdict_sentence(result.check)} 'geoemf check' lists the rules.")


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
    print_table(
        ["rule", "verdict", "margin", "worst place", "requirement"],
        ([f.rule, _VERDICTS[f.verdict], _margin(f), f.worst_place, RULES[f.rule]] for f in check.findings),
    )
    missing = [OMISSIONS[code] for code in check.left_out]
    if check.missing_facts:
        missing.append(f"[filing] lacks {', '.join(check.missing_facts)}.")
    if missing:
        typer.echo("\nMissing content, which breaks no rule:")
    for text in missing:
        typer.echo(textwrap.fill(text, _WIDTH, initial_indent="- ", subsequent_indent="  "))
    typer.echo()
    print_target(result.plan)
    typer.echo(verdict_sentence(check))
