"""The chapter on ERP, the antenna system and its feed line."""

from collections.abc import Iterator

import numpy as np

from geoemf._core.units import DIPOLE_GAIN_DBI
from geoemf.antenna.cut import Cut
from geoemf.antenna.model import Antenna
from geoemf.plan.calculation import Plan
from geoemf.plan.outputs.report.draft import Draft
from geoemf.plan.outputs.report.form import form_facts
from geoemf.plan.outputs.report.polar import Diagram, polar_picture
from geoemf.writers.pdf.columns import Columns, grouped, tabulated
from geoemf.writers.pdf.document import Picture
from geoemf.writers.pdf.text import Text, joined
from geoemf.writers.pdf.translation import Wording


def erp_and_antenna(draft: Draft) -> None:
    say, document, antenna = draft.chapter("antenna"), draft.document, draft.plan.antenna
    document.heading(say("system"))
    document.facts(
        [
            *form_facts(draft, "antenna_type", "height_agl_m", "polarization", "main_azimuth_deg"),
            *form_facts(draft, "downtilt_deg", "electrical_tilt_deg"),
            *(_layout(draft, say, antenna) if antenna.array else ()),
            *form_facts(draft, "system_gain_dbd"),
        ]
    )
    document.heading(say("feed_line"))
    feed_keys = ("feeder_type", "feeder_length_m", "feeder_loss_db", "other_loss_db")
    document.facts(form_facts(draft, *feed_keys, "output_power_w", "rated_power_w"))
    document.paragraph(_transmitter(draft, say), draft.omission("co_channel_antennas"))
    caption = say("both_patterns" if antenna.pattern.has_vertical else "horizontal_pattern")
    document.figure(caption, _patterns(say, draft.plan))
    _panel_patterns(draft, say)
    _erp_table(draft, say)


def _layout(draft: Draft, say: Wording, antenna: Antenna) -> Iterator[tuple[Text, Text]]:
    assert antenna.array
    layout = antenna.array.layout
    yield from form_facts(draft, "panel_directions_deg", "bays", "power_split_percent", "panel_gain_dbd")
    yield say("rk"), say.several(layout.rk_m, "m")
    if layout.bay_spacing_m:
        yield say("bay_spacing"), say.short(layout.bay_spacing_m, "m")
    if any(layout.phases_deg):
        yield say("phases"), say.several(layout.phases_deg, "°")
    if layout.bay_power_split:
        yield say("bay_power_split"), " : ".join(map(say.short, layout.bay_power_split))
    if layout.bay_phases_deg:
        yield say("bay_phases"), say.several(layout.bay_phases_deg, "°")
    if layout.null_fill_percent:
        yield say("null_fill"), say("percent", number=say.short(layout.null_fill_percent))


def _transmitter(draft: Draft, say: Wording) -> Text:
    antenna = draft.plan.antenna
    if antenna.transmitter_power_w is None:
        return say("gain_unknown")
    rated_w = draft.result.site.filing.transmitter.rated_power_w
    if rated_w is None:
        return say("smallest_rating" if antenna.transmitter_rating_w else "no_rating")
    return say("rating_too_low") if rated_w < round(antenna.transmitter_power_w, 1) else ""


def _patterns(say: Wording, plan: Plan) -> Picture:
    antenna = plan.antenna
    parts = {say.bare(f"parts.{letter}"): part for letter, part in antenna.polarization_parts().items()}
    whole = {say.bare("planned"): antenna} | parts
    horizontal = {label: part.horizontal_cut() for label, part in whole.items()}
    if assignment := plan.assignment:
        order = np.argsort(assignment.limit_azimuths_deg)
        below_peak_db = plan.station.erp_dbw - assignment.limits_dbw[order]
        if below_peak_db.max() > 0.05:
            # The chart ends at the planned peak, so a higher limit is drawn on its rim.
            horizontal[say.bare("permitted")] = Cut(
                assignment.limit_azimuths_deg[order], below_peak_db.clip(0)
            )
    diagrams = [Diagram("horizontal", say.bare("horizontal"), horizontal)]
    if antenna.pattern.has_vertical:
        vertical = {label: part.vertical_cut(antenna.main_azimuth_deg) for label, part in whole.items()}
        title = say.bare("vertical", azimuth=say.number(antenna.main_azimuth_deg, 0, "°"))
        diagrams.append(Diagram("vertical", title, vertical))
    notes = [
        say("chart_note"),
        say("vertical_note") if len(diagrams) > 1 else "",
        say("permitted_note") if say.bare("permitted") in horizontal else "",
    ]
    return polar_picture(diagrams, joined(notes, " "))


def _panel_patterns(draft: Draft, say: Wording) -> None:
    """A figure for each polarisation."""
    antenna = draft.plan.antenna
    if not antenna.array:
        return
    letters = list(antenna.polarization_parts()) or [antenna.polarization]
    for letter, panel in zip(letters, antenna.array.panels, strict=True):
        pattern = panel.pattern
        diagrams = [Diagram("horizontal", say.bare("horizontal"), {"": pattern.horizontal_cut()})]
        if pattern.has_vertical:
            diagrams.append(Diagram("vertical", say.bare("panel_vertical"), {"": pattern.vertical_cut()}))
        gain = say.number(panel.gain_dbi - DIPOLE_GAIN_DBI, 2, "dBd")
        note = joined([say("panel_note", gain=gain), say("vertical_note") if len(diagrams) > 1 else ""], " ")
        caption = say("panel_patterns", polarization=say(f"polarizations.{letter}"))
        draft.document.figure(caption, polar_picture(diagrams, note))


def _erp_table(draft: Draft, say: Wording) -> None:
    make, table = Columns(say), draft.bundle.tables["erp"]
    weakest_kw = np.nanmin(table[["planned_kw", "permitted_kw"]].to_numpy(float))
    decimals = int(np.clip(2 - np.floor(np.log10(weakest_kw)), 1, 6))

    def power(role: str) -> list:
        units = make.numbers(f"{role}_kw", decimals, "kW"), make.numbers(f"{role}_dbw", 2, "dBW")
        return grouped(say(role), *units)

    columns = [
        make.azimuths(),
        make.numbers("attenuation_db", 2, "dB"),
        *power("planned"),
        *([*power("permitted"), make.margins("margin_db")] if draft.plan.assignment else []),
        make.numbers("heffd_m", 1, "m"),
        make.numbers("heff15_m", 1, "m"),
    ]
    draft.document.table(tabulated(say("caption"), table, columns))
