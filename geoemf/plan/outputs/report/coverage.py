"""The chapters on the Emin contour, the service contour and the terrain's shadow."""

from collections.abc import Sequence

import pandas as pd

from geoemf.plan.outputs.report.draft import Draft
from geoemf.plan.outputs.report.interferers import interferers
from geoemf.writers.pdf.columns import FIELD_UNIT, Columns, grouped, tabulated
from geoemf.writers.pdf.document import ReportTable
from geoemf.writers.pdf.text import Text
from geoemf.writers.pdf.translation import Wording


def _figures(draft: Draft, caption: Text, names: Sequence[str]) -> None:
    say, contours = draft.wording("contours"), draft.bundle.summary["contours"]
    make = Columns(say)
    table = pd.DataFrame([{"contour": name, **contours[name]} for name in names])
    columns = [
        make.words("contour", 2.2, say),
        make.typed_numbers("threshold_dbuvm", FIELD_UNIT),
        *grouped(say("range"), make.numbers("min_km", 3, "km"), make.numbers("max_km", 3, "km")),
        make.numbers("area_km2", 2, "km²"),
        make.numbers("population", 0, say.bare("persons")),
    ]
    draft.document.table(tabulated(caption, table, columns))


def emin_contour(draft: Draft) -> None:
    draft.document.page_break()
    say, document, plan = draft.chapter("emin"), draft.document, draft.plan
    names = [name for name in ("emin", "urban", "city") if name in plan.contours]
    threshold = say.short(plan.service.emin_dbuvm, FIELD_UNIT)
    document.paragraph(say("method", threshold=threshold), draft.omission("no_urban_fields"))
    _figures(draft, say("figures"), names)
    document.figure(say("map"), draft.maps.emin())
    make = Columns(say)
    columns = [make.azimuths(), *(make.numbers(f"{name}_km", 3, "km") for name in names)]
    document.table(tabulated(say("caption"), draft.bundle.tables["radials"], columns).folded())


def service_contour(draft: Draft) -> None:
    say, document = draft.chapter("service"), draft.document
    document.paragraph(say("method"), _receiving_antenna(say, draft))
    document.paragraph(_outcome(say, draft), draft.omission("no_image_ratio"))
    document.paragraph(*(_extent(say, draft, name) for name in ("service", "service_without_image")))
    document.table(_edges(say, draft))
    document.figure(say("map"), draft.maps.service())
    interferers(draft)


def _extent(say: Wording, draft: Draft, contour: str) -> Text:
    if not (figures := draft.bundle.summary["contours"].get(contour)):
        return ""
    least, most = say.number(figures["min_km"], 3), say.number(figures["max_km"], 3, "km")
    return say(f"extents.{contour}", area=say.number(figures["area_km2"], 2, "km²"), least=least, most=most)


def _edges(say: Wording, draft: Draft) -> ReportTable:
    make, table, served = Columns(say), draft.bundle.tables["radials"], draft.plan.service_area
    columns = [make.azimuths(), make.numbers("service_km", 3, "km"), make.numbers("eu_dbuvm", 2, FIELD_UNIT)]
    if served.is_noise_limited:
        return tabulated(say("caption"), table, columns).folded()
    columns.append(make.words("limiting_interferer", 2.5))
    note = "" if all(served.limiting) else say("noise_note")
    if not draft.plan.service_area_without_image:
        return tabulated(say("caption"), table, columns, note).folded()
    without = (
        make.numbers("service_without_image_km", 3, "km"),
        make.numbers("eu_without_image_dbuvm", 2, FIELD_UNIT),
    )
    return tabulated(say("caption"), table, [*columns, *grouped(say("without_image"), *without)], note)


def _receiving_antenna(say: Wording, draft: Draft) -> Text:
    service = draft.plan.service
    if not service.discrimination_db:
        return say("omni")
    directivity, cross_polar = (
        say.short(service.discrimination_db, "dB"),
        say.short(service.cross_polar_db, "dB"),
    )
    return say("directional", directivity=directivity, cross_polar=cross_polar)


def _outcome(say: Wording, draft: Draft) -> Text:
    figures = draft.bundle.summary["contours"]["service"]
    if omission := draft.omission("no_stations"):
        return omission
    return say(
        f"limited_by_{figures['limited_by']}",
        count=say.number(figures["candidate_interferers"]),
        least=say.number(figures["min_eu_dbuvm"], 2),
        most=say.number(figures["max_eu_dbuvm"], 2, FIELD_UNIT),
    )


def shadow(draft: Draft) -> None:
    say, figures = draft.chapter("shadow"), draft.bundle.summary["shadow"]
    if not figures:
        draft.document.paragraph(say("no_terrain"))
        return
    draft.document.paragraph(
        say("method", cell=say.short(figures["resolution_m"], "m")),
        say("hidden", share=say.percent(figures["hidden_share"], 2)),
        say("unknown", share=say.percent(figures["unknown_share"], 2)) if figures["unknown_share"] else "",
        leads_on=True,
    )
    draft.document.figure(say("map"), draft.maps.shadow())
