"""What the check starts from: antennas, limits and formulas, and the approach distance."""

import math
from dataclasses import replace

import pandas as pd

from geoemf.antenna.model import Antenna
from geoemf.exposure.outputs.report.terms import class_name, limit_titles, quotient, sets_for_the_public
from geoemf.exposure.outputs.tables import source_rows
from geoemf.exposure.results import ApproachDistance, ExposureAssessment
from geoemf.writers.pdf.columns import Columns, Shown, grouped, tabulated
from geoemf.writers.pdf.document import Column, Document, ReportTable
from geoemf.writers.pdf.text import Text, joined
from geoemf.writers.pdf.translation import Wording

_REFLECTIONS = {1.0: "free_space", 2.56: "ground", 4.0: "full"}


def _sources(distance: ApproachDistance) -> pd.DataFrame:
    return pd.DataFrame(source_rows(distance)).assign(antenna=[line.antenna for line in distance.sources])


def _of_antenna(make: Columns, title: str, unit: str, attribute: str, decimals: int) -> Shown:
    def write(antenna: Antenna) -> str:
        value = antenna.feed.total_loss_db if attribute == "total_loss_db" else getattr(antenna, attribute)
        return make.say.number(value, decimals)

    return Shown("antenna", Column(make.say(title), unit), write)


def antennas(document: Document, result: ExposureAssessment) -> None:
    say, table = document.say.at("exposure.antennas"), _sources(result.distance)
    make, listed = Columns(say), table["antenna"].tolist()
    table = table.assign(
        offset=[f"{say.short(a.east_m, '', 1)}; {say.short(a.north_m, '', 1)}" for a in listed],
        azimuth_deg=[
            "0 … 360" if "azimuth_deg" in a.assumed_keys else say.short(a.azimuth_deg) for a in listed
        ],
        tilt=[
            _span(say, a.downtilt_deg - a.downtilt_swing_deg, a.downtilt_deg + a.downtilt_swing_deg)
            for a in listed
        ],
        electrical=[_electrical_tilt(say, antenna) for antenna in listed],
        pattern=[say.quoted(antenna.pattern.name) for antenna in listed],
    )
    columns = [
        make.words("name", 1.7),
        make.words("operator", 1.5) if table["operator"].notna().any() else None,
        make.typed_numbers("frequency_mhz", "MHz").headed(width=1.15),
        make.typed_numbers("height_agl_m", "m").headed(width=1.1),
        make.custom("offset", str, "m", 1.3) if any(a.east_m or a.north_m for a in listed) else None,
        make.custom("azimuth_deg", str, "°", 0.9),
        *grouped(
            say("downtilt"), make.custom("tilt", str, "°", 1.2), make.custom("electrical", str, "°", 1.2)
        ),
        make.words("pattern", 2.1),
    ]
    document.paragraph(say("introduction"), leads_on=True)
    document.table(tabulated(say("caption"), table, columns))


def _span(say: Wording, least: float, most: float) -> str:
    return " … ".join(dict.fromkeys(say.short(angle, "", 1) for angle in (least, most)))


def _electrical_tilt(say: Wording, antenna: Antenna) -> str:
    if not antenna.pattern.has_vertical:
        return say.number(None)
    return _span(say, *(antenna.electrical_tilt_deg or (antenna.pattern.peak_downtilt_deg,) * 2))


def limits(document: Document, result: ExposureAssessment) -> None:
    say, classes = document.say.at("exposure.limits"), result.distance.classes
    document.facts((class_name(say, name), limit_titles(say, each.sets)) for name, each in classes.items())
    # A link and a base station can share a frequency and still have different limits.
    by_source = zip(*result.distance.antenna_limits.values(), strict=True)
    listed = (line.antenna.frequency_mhz for line in result.distance.sources)
    bands = sorted(dict.fromkeys(zip(listed, by_source, strict=True)), key=lambda band: band[0])
    columns, rows = [Column(say("frequency_mhz"), "MHz")], [[say.short(mhz)] for mhz, _ in bands]
    is_doubtful = False
    for place, name in enumerate(result.distance.antenna_limits):
        group = class_name(say, name)
        columns += [Column(say("density"), "W/m²", group=group), Column(say("field"), "V/m", group=group)]
        for row, limit in zip(rows, (each[place] for _, each in bands), strict=True):
            mark, is_doubtful = "" if limit.verified else "*", is_doubtful or not limit.verified
            row += [mark + say.limit(value) for value in (limit.density_wm2, limit.field_vm)]
    note = joined([say("note"), say("unverified_note", mark="*") if is_doubtful else ""], " ")
    document.table(ReportTable(say("caption"), columns, rows, note))
    for applied in sets_for_the_public(result.distance):
        sentences = [say("source", source=say.quoted(applied.source)), *map(say.quoted, applied.remarks)]
        document.add("note", text=joined(sentences, " "))


def method(document: Document, result: ExposureAssessment) -> None:
    say, options, lines = document.say.at("exposure.method"), result.site.exposure, result.distance.sources
    has_background = bool(result.distance.background_quotient)
    has_stimulation = any(math.isfinite(line.limit.stimulation_wm2) for line in lines)
    suffix = "_with_background" if has_background else ""
    stimulation = ["stimulation"] if has_stimulation else []
    document.paragraph(say("introduction"), leads_on=True)
    document.formulas(
        say, ["eirp", "density", "field", f"quotient{suffix}", *stimulation, f"distance{suffix}"]
    )
    reflection = _REFLECTIONS.get(options.reflection_factor, "other")
    models = dict.fromkeys(line.near_field_model for line in lines if line.far_field_from_m)
    document.items(
        [
            say(f"reflections.{reflection}", factor=say.short(options.reflection_factor)),
            say(f"patterns.{options.pattern_method}", cap=say.short(options.max_attenuation_db, "dB")),
            *(say(f"near_fields.{model}") for model in models),
            say("doubts"),
        ]
    )


def approach_distance(document: Document, result: ExposureAssessment) -> None:
    say, distance = document.say.at("exposure.distance"), result.distance
    document.table(_eirp_table(say, distance))
    document.paragraph(
        say(
            "result",
            exact=say.number(distance.approach_distance_m, 3, "m"),
            stated=say.number(distance.stated_distance_m, 0, "m"),
        ),
        say("governing", name=class_name(say, distance.limits.name)) if len(distance.classes) > 2 else "",
        say("background", quotient=quotient(say, distance.background_quotient))
        if distance.background_quotient
        else "",
    )
    others = {name: metres for name, metres in distance.by_class_m.items() if name != distance.limits.name}
    document.items(
        say("other_class", name=class_name(say, name), distance=say.number(metres, 2, "m", "up"))
        for name, metres in others.items()
    )


def _eirp_table(say: Wording, distance: ApproachDistance) -> ReportTable:
    make = Columns(say)
    exact = [(line.antenna.eirp_w, line.mean_eirp_w, line.limit.density_wm2) for line in distance.sources]
    table = _sources(distance)
    table[["eirp_w", "mean_eirp_w", "limit_wm2"]] = exact  # so that nothing is rounded twice
    has_gain = any(antenna.gain_dbi is not None for antenna in table["antenna"])
    chain = [
        _of_antenna(make, "power", "W", "transmitter_power_w", 1),
        _of_antenna(make, "transmitters", "", "transmitters", 0).headed(width=0.5),
        _of_antenna(make, "loss", "dB", "total_loss_db", 2).headed(width=0.8),
        _of_antenna(make, "gain", "dBi", "gain_dbi", 2).headed(width=0.8),
    ]
    decimals = 1 if table["mean_eirp_w"].min() >= 10 else 3
    is_averaged = (table["mean_eirp_w"] != table["eirp_w"]).any()
    powers = ["eirp_w", *(["mean_eirp_w"] if is_averaged else [])]
    columns = [
        make.words("name", 1.8),
        make.typed_numbers("frequency_mhz", "MHz"),
        *(chain if has_gain else []),
        *(make.numbers(name, decimals, "W").headed(width=1.2) for name in powers),
        make.custom("limit_wm2", say.limit, "W/m²"),
        make.numbers("distance_m", 2, "m", "up"),
    ]
    sums: dict[str, Text] = {name: say.number(table[name].sum(), decimals) for name in powers}
    sums |= {
        "name": say("together"),
        "distance_m": say.number(distance.approach_distance_m, 2, rounding="up"),
    }
    total = [sums.get(column.name, "") for column in columns] if len(table) > 1 else []
    note = joined(
        [say("chain_note") if has_gain else "", say("mean_note") if is_averaged else "", say("note")], " "
    )
    return replace(tabulated(say("caption"), table, columns, note), total=total)
