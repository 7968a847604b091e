"""The chapter on the survey: the roof plan, the workers, the worst floors, and the worksheets."""

import pandas as pd
from matplotlib.ticker import FuncFormatter

from geoemf.exposure.outputs import tables
from geoemf.exposure.outputs.report.places import more_rows, verdict_word
from geoemf.exposure.outputs.report.terms import class_name, quotient
from geoemf.exposure.outputs.roof_plan import SIZE_IN, roof_plan_figure
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.survey.barriers import SIGN_SPACING_M
from geoemf.exposure.survey.storeys import ROOF
from geoemf.exposure.survey.survey import SENSITIVE_WITHIN_M
from geoemf.writers.bundle import Bundle
from geoemf.writers.charts import as_svg, house_style
from geoemf.writers.pdf.columns import Columns, Shown, grouped, tabulated
from geoemf.writers.pdf.document import Document, Picture
from geoemf.writers.pdf.text import Text, joined
from geoemf.writers.pdf.translation import Wording

_PLAN_WIDTH_MM = 150
_WORST_FLOORS = 12
_MOST_ROWS = 60
_MOST_WORKSHEETS = 20


def survey_chapter(document: Document, result: ExposureAssessment, bundle: Bundle) -> None:
    say = document.say.at("exposure.survey")
    assert result.survey
    document.paragraph(say("introduction"), say("closed" if result.survey.closed_areas else "nothing_closed"))
    document.figure(say("roof_plan"), _roof_plan(say, result))
    parts = {"barriers": _barriers, "workers": _workers, "power_down": _power_down, "floors": _floors}
    for name, write in parts.items():
        if len(table := bundle.tables.get(name, ())):
            write(document, Columns(say), table, result)
    if result.buildings is not None:
        _sensitive_places(document, Columns(say), bundle.tables.get("sensitive_places"))


def _roof_plan(say: Wording, result: ExposureAssessment) -> Picture:
    with house_style():
        figure = roof_plan_figure(result, say.language)
        for axis in (figure.axes[0].xaxis, figure.axes[0].yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: say.short(value, "", 2)))
        return Picture(as_svg(figure), _PLAN_WIDTH_MM, _PLAN_WIDTH_MM * SIZE_IN[1] / SIZE_IN[0])


def _with_places(table: pd.DataFrame) -> pd.DataFrame:
    return table.head(_MOST_ROWS).pipe(
        lambda rows: rows.assign(where=list(zip(rows["kind"], rows["place"], strict=True)))
    )


def _place(make: Columns) -> Shown:
    return make.custom("where", lambda pair: make.say(f"kinds.{pair[0]}", name=pair[1]), width=2.2).headed(
        align="left"
    )


def _class(make: Columns) -> Shown:
    return make.words("class", 1.5, lambda name: class_name(make.say, name))


def _findings(make: Columns, table: pd.DataFrame) -> list[Shown | None]:
    say = make.say
    bounds = [name for name in ("quotient", "quotient_bound", "body_average_bound") if name in table]
    return [
        *(make.custom(name, lambda value: quotient(say, value), width=1.1) for name in bounds),
        make.words("verdict", 1.45, lambda verdict: verdict_word(say.at("exposure.places"), verdict)),
        make.words("reason", 2.4, say.at("exposure.reasons")) if table["reason"].any() else None,
    ]


def _more(say: Wording, table: pd.DataFrame, shown: int, name: str) -> Text:
    return more_rows(say.at("exposure.places"), min(shown, len(table)), len(table), f"{name}.csv")


def _barriers(document: Document, make: Columns, table: pd.DataFrame, _: ExposureAssessment) -> None:
    say = make.say
    columns = [
        _place(make),
        _class(make),
        make.numbers("area_m2", 1, "m²", "up"),
        make.numbers("barrier_m", 1, "m", "up"),
        make.numbers("signs", 0),
        make.custom("height_assumed", lambda is_so: say("assumed" if is_so else "known"), width=1.3),
    ]
    note = joined(
        [
            say("barriers_note", spacing=say.short(SIGN_SPACING_M, "m")),
            _more(say, table, _MOST_ROWS, "barriers"),
        ],
        " ",
    )
    document.table(tabulated(say("barriers_caption"), _with_places(table), columns, note))


def _workers(document: Document, make: Columns, table: pd.DataFrame, result: ExposureAssessment) -> None:
    assert result.survey
    say, shown = make.say, _with_places(tables.ranked(table).head(_WORST_FLOORS))
    document.heading(say("workers"))
    document.paragraph(say(f"workers_verdicts.{result.survey.workers_verdict}"), leads_on=True)
    note = _more(say, table, _WORST_FLOORS, "workers")
    document.table(tabulated(say("workers_caption"), shown, [_place(make), *_findings(make, shown)], note))


def _power_down(document: Document, make: Columns, table: pd.DataFrame, _: ExposureAssessment) -> None:
    say, table = make.say, table[table["power_factor"] < 1]
    columns = [
        _place(make),
        _class(make),
        make.words("antenna", 1.6),
        make.custom("reduction_db", lambda db: say("off") if pd.isna(db) else say.number(db, 1), "dB", 1.2),
        make.custom(
            "power_factor",
            lambda factor: say.significant(100 * factor, 3, rounding="down") if factor else "0",
            "%",
            1.2,
        ),
    ]
    note = joined([say("power_down_note"), _more(say, table, _MOST_ROWS, "power_down")], " ")
    document.table(tabulated(say("power_down_caption"), _with_places(table), columns, note))


def _floors(document: Document, make: Columns, table: pd.DataFrame, _: ExposureAssessment) -> None:
    say, worst = make.say, tables.ranked(table).head(_WORST_FLOORS)
    columns = [
        make.words("id", 1.6),
        make.words(
            "floor", 1.1, lambda floor: {ROOF: say("roof"), "0": say("ground_floor")}.get(floor, floor)
        ),
        make.words("main_source", 1.3),
        *_findings(make, worst),
    ]
    document.heading(say("floors"))
    document.table(
        tabulated(say("floors_caption"), worst, columns, _more(say, table, _WORST_FLOORS, "floors"))
    )


def _sensitive_places(document: Document, make: Columns, table: pd.DataFrame | None) -> None:
    say = make.say
    within = say.short(SENSITIVE_WITHIN_M, "m")
    if table is None:
        document.paragraph(say("no_sensitive", distance=within))
        return
    columns = [
        make.words("id", 1.4),
        make.words("name", 2),
        make.words("use", 1.3),
        make.numbers("distance_m", 1, "m"),
        make.numbers("field_vm", 2, "V/m", "up"),
        *_findings(make, table.assign(reason="")),
    ]
    note = _more(say, table, _MOST_ROWS, "sensitive_places")
    document.table(
        tabulated(say("sensitive_caption", distance=within), table.head(_MOST_ROWS), columns, note)
    )


def worksheets_appendix(document: Document, sheets: pd.DataFrame, sources: int) -> None:
    """`sheets` has this many rows for each point."""
    say = document.say.at("exposure.survey")
    make = Columns(say)
    document.appendix(say("worksheets"))
    document.paragraph(
        say("worksheets_introduction"), _more(say, sheets, _MOST_WORKSHEETS * sources, "worksheets")
    )
    for first in range(0, min(len(sheets), _MOST_WORKSHEETS * sources), sources):
        sheet = sheets.iloc[first : first + sources]
        losses = ["horizontal_db", "vertical_db", "attenuation_db"]
        losses += ["loss_db"] if sheet["loss_db"].any() else []
        columns = [
            make.words("source", 1.5),
            make.numbers("eirp_w", 1, "W").headed(width=1.1),
            make.custom("factor", lambda factor: say.significant(factor, 4), width=0.9),
            make.numbers("distance_m", 2, "m").headed(title=say("range")),
            *grouped(
                say("angles"),
                *(make.numbers(name, 1, "°") for name in ("own_azimuth_deg", "own_elevation_deg")),
            ),
            *grouped(
                say("attenuations"), *(make.numbers(name, 2, "dB").headed(width=0.85) for name in losses)
            ),
            make.numbers("near_field_db", 2, "dB") if sheet["near_field_db"].any() else None,
            make.numbers("field_vm", 3, "V/m", "up"),
            make.custom("limit_wm2", say.limit, "W/m²"),
            make.custom("quotient", lambda value: quotient(say, value), width=1.2),
            make.custom("share", lambda share: say.number(100 * share, 1), "%", 0.9),
        ]
        total = say("worksheet_total", quotient=quotient(say, sheet["quotient"].sum()))
        document.table(
            tabulated(say("worksheet_caption", name=sheet["point"].iloc[0]), sheet, columns, total)
        )
