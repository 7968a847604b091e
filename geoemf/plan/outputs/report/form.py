"""The 14-item summary form, the electronic submission and the list of annexes."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from geoemf.plan.filing.form import SOUND, FormValue
from geoemf.plan.outputs.report.draft import Draft
from geoemf.services.station import AZIMUTHS_DEG
from geoemf.writers.pdf.columns import Columns, tabulated
from geoemf.writers.pdf.document import Column, ReportTable, Row
from geoemf.writers.pdf.shared_parts import signature
from geoemf.writers.pdf.text import BLANK, Text, joined
from geoemf.writers.pdf.translation import Wording, given

_RADIAL_ITEM = "12"
_CHOICES = {"polarization": "polarizations", "character": "character", "feed": "feed"}
_ANNEXES = (
    *("licence", "data_sheet", "pattern", "emin_map", "service_map", "reference_map"),
    *("decision", "form", "declaration", "occupancy", "agreements"),
)


def _written(draft: Draft, entry: FormValue) -> Text:
    say, value = draft.wording("form"), entry.value
    if value is None:
        return BLANK if entry.applies else say("not_applicable")
    if entry.key == "site_name":
        return given(draft.document.site_name)
    if entry.key in _CHOICES:
        return say(f"{_CHOICES[entry.key]}.{value}")
    if entry.key in ("latitude", "longitude"):
        return say.angles(draft.plan.station.lat, draft.plan.station.lon)[entry.key == "longitude"]
    if entry.key == "service_population":
        return say.people(value)
    if entry.unit == "W":
        powers_kw = [say.short(each.value / 1000, "", 12) for each in _with_sound(draft, entry)]
        return "/".join(powers_kw) + "\N{NO-BREAK SPACE}kW"
    if isinstance(value, str):
        return say("non_directional") if entry.key == "main_azimuth_deg" else given(value)
    return say.several(value if isinstance(value, tuple) else [value], entry.unit, most_decimals=9)


def _entries(draft: Draft) -> dict[str, FormValue]:
    return {entry.key: entry for entries in draft.result.form.values() for entry in entries}


def _with_sound(draft: Draft, power: FormValue) -> list[Any]:
    sound = _entries(draft).get(SOUND + power.key)
    return [power, sound] if sound else [power]


def _label(draft: Draft, entry: FormValue) -> Text:
    say = draft.wording("form")
    has_sound = entry.unit == "W" and draft.plan.service.sound is not None
    label = say(f"labels.{entry.key}")
    return say("vision_and_sound", label=label) if has_sound else label


def form_facts(draft: Draft, *keys: str) -> list[tuple[Text, Text]]:
    """Those of these values that the form has, for a chapter that shows them too."""
    entries = _entries(draft)
    return [(_label(draft, entries[key]), _written(draft, entries[key])) for key in keys if key in entries]


def _rows(draft: Draft, items: list[str]) -> Iterator[Row]:
    say, form = draft.wording("form"), draft.result.form
    for number, group in groupby(items, lambda item: item.partition("/")[0]):
        if say.has(f"groups.{number}"):
            yield f"{number}.", say(f"groups.{number}")
        for item in group:
            # The two units of one power share a line, and so do a transmitter's vision and sound.
            shown = [entry for entry in form[item] if not (entry.unit == "W" and entry.key.startswith(SOUND))]
            by_label = groupby(shown, lambda entry: _label(draft, entry))
            for line, (label, entries) in enumerate(by_label):
                values = joined([_written(draft, entry) for entry in entries], "; ")
                yield "" if line else item if "/" in item else f"{item}.", label, values


def summary_form(draft: Draft) -> None:
    draft.document.page_break()
    say, document, form = draft.chapter("form"), draft.document, draft.result.form
    items = list(form)
    split = items.index(_RADIAL_ITEM)
    document.add("form", rows=list(_rows(draft, items[:split])), leads_on=False)
    document.add("form", rows=[(f"{_RADIAL_ITEM}.", say("radials"))], leads_on=True)
    radials = pd.DataFrame(
        {"azimuth_deg": AZIMUTHS_DEG, **{entry.key: entry.value for entry in form[_RADIAL_ITEM]}}
    )
    make = Columns(say)
    columns = [make.azimuths(), make.numbers("heff15_m", 0, "m"), make.numbers("attenuation_db", 1, "dB")]
    document.table(tabulated("", radials, columns).folded())
    document.add("form", rows=list(_rows(draft, items[split + 1 :])), leads_on=True)
    signature(document, [say("drawn_up_by")])


def submission(draft: Draft) -> None:
    draft.document.paragraph(draft.chapter("submission")("text"))


def annexes(draft: Draft) -> None:
    say = draft.chapter("annexes")
    columns = [
        Column(say("number"), width=0.5),
        Column(say("annex"), width=4, align="left"),
        Column(say("where"), width=3, align="left"),
    ]
    rows = [(f"{number}.", say(key), _where(draft, say, key)) for number, key in enumerate(_ANNEXES, 1)]
    draft.document.table(ReportTable("", columns, rows))


def _where(draft: Draft, say: Wording, annex: str) -> Text:
    is_lacking = {
        "reference_map": not draft.plan.reference_points,
        "declaration": draft.result.exposure.declaration == "none",
    }
    if is_lacking.get(annex):
        return say("lacking")
    return say(f"places.{annex}") if say.has(f"places.{annex}") else say("to_attach")
