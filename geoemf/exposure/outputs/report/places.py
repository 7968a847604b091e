"""The buildings and points that were checked, and what would cure an excess."""

from typing import Any

import numpy as np
import pandas as pd

from geoemf.exposure import doubts
from geoemf.exposure.mitigation import Cures
from geoemf.exposure.outputs import tables
from geoemf.exposure.outputs.report.terms import quotient
from geoemf.exposure.results import ExposureAssessment
from geoemf.writers.pdf.columns import Columns, Shown, grouped, tabulated
from geoemf.writers.pdf.document import Column, Document, ReportTable
from geoemf.writers.pdf.text import Text, joined, styled
from geoemf.writers.pdf.translation import Wording

_MOST_EXPOSED = 12
_MOST_ROWS = 100
_HEIGHT_MARKS = {"assumed": "*", "levels": "≈"}
_VERDICTS = ("exceeds", "unknown", "clear")


def listed_buildings(result: ExposureAssessment) -> pd.DataFrame:
    """Those not shown to be clear, then the most exposed others, with the `number` that the drawings show."""
    if result.buildings is None:
        return pd.DataFrame({"id": [], "number": []})
    ranked = tables.ranked(result.buildings)
    count = min(max(int((ranked["verdict"] != "clear").sum()) + 3, _MOST_EXPOSED), _MOST_ROWS)
    listed = tables.rounded(ranked.head(count))
    return listed.assign(number=np.arange(1, len(listed) + 1))


def checked_places(document: Document, result: ExposureAssessment) -> None:
    say = document.say.at("exposure.places")
    if not any(sum(counts.values()) for counts in result.counts.values()):
        document.paragraph(say("nothing"))
        return
    above_roof = say.short(result.site.exposure.above_roof_m, "m")
    has_buildings = result.buildings is not None and len(result.buildings) > 0
    document.paragraph(
        say("solids", above_roof=above_roof) if has_buildings else "", say("verdicts"), leads_on=True
    )
    document.table(_counts(say, result))
    if has_buildings:
        _buildings(document, say, result)
    if result.points is not None and len(result.points):
        _points(document, say, result.points)
    if result.cures:
        _cures(document, say, result.cures)


def _counts(say: Wording, result: ExposureAssessment) -> ReportTable:
    titles = ("checked", *(f"counts.{verdict}" for verdict in _VERDICTS))
    columns = [
        Column("", align="left"),
        *(Column(say(key), width=1.2) for key in titles),
        Column(say("greatest"), width=1.4),
    ]
    rows = []
    for name, table in (("buildings", result.buildings), ("points", result.points)):
        if table is not None:
            counts = [len(table), *(result.counts[name][verdict] for verdict in _VERDICTS)]
            greatest = tables.rounded(table[["quotient"]])["quotient"].max()
            rows.append([say(name), *map(say.number, counts), say.short(greatest, "", 9, "up")])
    return ReportTable(say("counts_caption"), columns, rows)


def verdict_word(say: Wording, verdict: str) -> Text:
    return styled(
        "good" if verdict == "clear" else "bad" if verdict == "exceeds" else "doubt",
        say(f"verdict_words.{verdict}"),
    )


def _findings(make: Columns) -> dict[str, Shown]:
    say = make.say
    return {
        "field": make.custom("field_vm", lambda field: say.number(field, 2, rounding="up"), "V/m", 0.8),
        "quotient": make.custom("quotient", lambda value: quotient(say, value)),
        "height": make.numbers("height_agl_m", 1, "m").headed(width=0.8),
        "source": make.words("main_source", 1.2),
        "verdict": make.words("verdict", 1.45, lambda verdict: verdict_word(say, verdict)),
    }


def _bounds(make: Columns, table: pd.DataFrame) -> list[Shown]:
    names = [name for name in ("quotient_bound", "body_average_bound") if name in table]
    return [make.custom(name, lambda bound: quotient(make.say, bound)) for name in names]


def more_rows(say: Wording, shown: int, count: int, file: str) -> Text:
    if shown == count:
        return ""
    return say("more", shown=say.number(shown), count=say.number(count), file=styled("code", file))


def _buildings(document: Document, say: Wording, result: ExposureAssessment) -> None:
    make, listed = Columns(say), listed_buildings(result)
    found = _findings(make)
    table = listed.assign(building=list(listed.itertuples()), height=list(listed.itertuples()))
    number = make.numbers("number", 0).headed(width=0.55)
    columns = [
        number,
        make.custom("building", lambda building: _building(say, building), width=2.6).headed(align="left"),
        make.custom("height", lambda building: _height(say, building), "m", 1.1),
        *grouped(say("worst_point"), found["height"], found["field"], found["quotient"]),
        *_bounds(make, table),
        found["source"],
        found["verdict"],
    ]
    total = sum(result.counts["buildings"].values())
    is_assumed = listed["height_source"].isin(_HEIGHT_MARKS).any()
    notes = [
        say("assumed_note", mark=_HEIGHT_MARKS["assumed"], estimate=_HEIGHT_MARKS["levels"])
        if is_assumed
        else "",
        more_rows(say, len(listed), total, "buildings.csv"),
    ]
    document.table(tabulated(say("buildings_caption"), table, columns, joined(notes, " ")))
    if len(open_cases := table[table["verdict"] != "clear"]):
        columns = [
            number,
            make.words("id", 1.8),
            found["verdict"],
            *_why_unknown(make, open_cases),
            make.numbers("entry_height_m", 1, "m", "down").headed(width=1.5),
            make.custom(
                "power_factor", lambda factor: say.significant(factor, 3, rounding="down"), width=1.5
            ),
        ]
        document.table(tabulated(say("open_caption"), open_cases, columns, say("open_note")))


def _why_unknown(make: Columns, table: pd.DataFrame) -> list[Shown]:
    """A filed document names no key of the site file."""
    say = make.say

    def needs(key: str) -> Text:
        return say("measurement") if key == doubts.MEASUREMENT else styled("code", key)

    reason = make.words("reason", 2.4, say.at("exposure.reasons"))
    return (
        [reason, *([] if say.is_filed else [make.words("needs", 2, needs)])] if table["reason"].any() else []
    )


def _building(say: Wording, building: Any) -> Text:
    name = building.name if isinstance(building.name, str) and building.name != building.id else ""
    return joined([str(building.id), name, say(f"uses.{building.category}")], ", ")


def _height(say: Wording, building: Any) -> str:
    return _HEIGHT_MARKS.get(building.height_source, "") + say.number(building.height_m, 1)


def _points(document: Document, say: Wording, points: pd.DataFrame) -> None:
    make = Columns(say)
    found, table = _findings(make), tables.rounded(tables.ranked(points).head(_MOST_ROWS))
    columns = [
        make.words("name", 1.9),
        *grouped(say("offset"), make.numbers("east_m", 1, "m"), make.numbers("north_m", 1, "m")),
        found["height"],
        make.typed_numbers("loss_db", "dB") if table["loss_db"].any() else None,
        found["field"],
        found["quotient"],
        *_bounds(make, table),
        None if table["reason"].any() else found["source"],  # there is no room for both
        found["verdict"],
        *_why_unknown(make, table),
    ]
    document.table(
        tabulated(
            say("points_caption"), table, columns, more_rows(say, len(table), len(points), "points.csv")
        )
    )


def _cures(document: Document, say: Wording, cures: Cures) -> None:
    document.paragraph(say("cures.introduction"), leads_on=True)
    tilt_deg = cures.extra_downtilt_deg
    document.items(
        [
            say("cures.power", factor=say.short(cures.power_factor, "", 12, "down")),
            say("cures.raise", height=say.short(cures.raise_m, "m", 2, "up")),
            say("cures.down" if tilt_deg > 0 else "cures.up", angle=say.short(abs(tilt_deg), "°"))
            if tilt_deg
            else "",
        ]
    )
