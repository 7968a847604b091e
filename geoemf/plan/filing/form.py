"""The 14-item summary form, as values that the exported table and the report both show."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoemf._core.notation import format_dms
from geoemf._core.units import DIPOLE_GAIN_DBI, from_db
from geoemf.antenna.model import Antenna
from geoemf.plan.calculation import Plan
from geoemf.plan.filing.tilts import electrical_tilt_deg, mechanical_tilts_deg
from geoemf.site.tables.filing import FilingSection, TransmitterSection

SOUND = "sound_"  # before the key of a power, for the sound transmitter of analogue television

Value = str | float | tuple[float, ...] | None


@dataclass(frozen=True)
class FormValue:
    """`key` is stable. Numbers are rounded as they are to be shown. None is a blank for the planner to fill.

    A value of `polarization`, `character` or `feed` is one of the site file's words, and not the user's text.
    One that never `applies` to the planned service is None too.
    """

    key: str
    label: str
    value: Value
    unit: str = ""
    applies: bool = True


SummaryForm = dict[str, tuple[FormValue, ...]]
"""By item number, "1/1" to "14", in the form's order."""


def _number(key: str, label: str, value: Any, unit: str, decimals: int) -> FormValue:
    if value is None:
        return FormValue(key, label, None, unit)
    rounded = np.round(np.asarray(value, float), decimals) + 0.0
    rounded = rounded.astype(int) if decimals == 0 else rounded
    return FormValue(key, label, tuple(rounded.tolist()) if rounded.ndim else rounded.item(), unit)


def summary_form(plan: Plan, filing: FilingSection) -> SummaryForm:
    service, station = plan.contours["service"], plan.station
    latitude, longitude = format_dms(station.lat, station.lon)
    items: dict[str, Any] = {
        "1/1": FormValue("site_name", "Name of the site", station.name),
        "1/2": FormValue("site_address", "Address or parcel", filing.site_address),
        "1/3": (FormValue("latitude", "Latitude", latitude), FormValue("longitude", "Longitude", longitude)),
        "1/4": _number("ground_asl_m", "Height above sea level", station.ground_asl_m, "m", 0),
        "1/5": _number("max_heff_m", "Maximum effective height", plan.heights.heff15_m.max(), "m", 0),
        **_identity("2", "transmitter", filing.transmitter),
        **_transmitter(plan, filing),
        **_antenna(plan, filing),
        "5": _erp(plan),
        "6": (
            FormValue("programme", "Programmes", filing.programme),
            FormValue("character", "Character of the programmes", filing.character),
        ),
        "7": FormValue("other_information", "Other information carried", filing.other_information),
        "8": (
            FormValue("feed", "System of the programme feed", filing.feed),
            FormValue("feed_route", "Route of the programme feed", filing.feed_route),
        ),
        **_identity("9", "standby", filing.standby),
        "9/4": _powers(plan, "standby_rated_power_w", "Rated power", filing.standby.rated_power_w),
        "10": (
            FormValue("decision_number", "Number of the media authority's decision", filing.decision_number),
            FormValue("decision_date", "Date of the decision", filing.decision_date),
        ),
        "11": (
            FormValue("contract_date", "Date of the broadcasting contract", filing.contract_date),
            FormValue("contract_term", "Term of the contract", filing.contract_term),
        ),
        "12": (
            _number("heff15_m", "Effective height", plan.heights.heff15_m, "m", 0),
            _number("attenuation_db", "Horizontal attenuation", station.attenuation_db, "dB", 1),
        ),
        "13": _number("service_area_km2", "Area of the service contour", service.area_km2, "km²", 1),
        "14": _number("service_population", "Population in the service contour", service.population, "", 0),
    }
    return {item: values if isinstance(values, tuple) else (values,) for item, values in items.items()}


def _identity(item: str, prefix: str, transmitter: TransmitterSection) -> dict[str, FormValue]:
    return {
        f"{item}/1": FormValue(f"{prefix}_type", "Type", transmitter.type),
        f"{item}/2": FormValue(f"{prefix}_serial_number", "Serial number", transmitter.serial_number),
        f"{item}/3": FormValue(
            f"{prefix}_registration_number", "Registration number", transmitter.registration_number
        ),
    }


def _powers(plan: Plan, key: str, label: str, power_w: float | None) -> tuple[FormValue, ...]:
    """To 0.1 W or three digits. For analogue television that is the vision's power, and the sound's follows."""
    if power_w is None:
        return (FormValue(key, label, None, "W"),)
    powers_w = {(key, label): power_w}
    if sound := plan.service.sound:
        powers_w[SOUND + key, f"{label}, sound"] = power_w * from_db(sound.level_db)
    return tuple(
        _number(*names, watts, "W", max(1, 2 - math.floor(math.log10(watts))))
        for names, watts in powers_w.items()
    )


def _deviation(plan: Plan) -> FormValue:
    sound = plan.service.sound
    deviation_khz = 1000 * sound.half_width_mhz if sound else plan.service.deviation_khz
    if deviation_khz is None:
        return FormValue("deviation_khz", "Deviation", None, "kHz", applies=False)
    return _number("deviation_khz", "Deviation", deviation_khz, "kHz", 0)


def _transmitter(plan: Plan, filing: FilingSection) -> dict[str, Any]:
    channel, antenna = plan.service.channel, plan.antenna
    carriers = [_number("frequency_mhz", "Carrier frequency", plan.station.frequency_mhz, "MHz", 6)]
    if channel and (sound := plan.service.sound):
        carriers = [
            _number("vision_mhz", "Vision carrier", channel.vision_mhz, "MHz", 6),
            _number("sound_mhz", "Sound carrier", sound.frequency_mhz, "MHz", 6),
            _number(
                "offset_twelfths",
                "Offset in twelfths of the line frequency",
                plan.station.offset_twelfths,
                "",
                0,
            ),
        ]
    if channel:
        carriers.append(FormValue("channel", "Channel", channel.name or None))
    rated_w = filing.transmitter.rated_power_w or antenna.transmitter_rating_w
    return {
        "2/4": tuple(carriers),
        "2/5": _deviation(plan),
        "2/6": _powers(plan, "rated_power_w", "Rated power", rated_w),
        "2/7": _powers(plan, "output_power_w", "Output power", antenna.transmitter_power_w),
        "2/8": FormValue("emission_class", "Class of emission", filing.emission_class),
    }


def _antenna(plan: Plan, filing: FilingSection) -> dict[str, Any]:
    antenna, feed, array = plan.antenna, plan.antenna.feed, plan.antenna.array
    directions_deg = split = bays = panel_gain_dbd = None
    if array:
        layout = array.layout
        directions_deg = (np.array(layout.directions_deg) + antenna.azimuth_deg) % 360
        bays = layout.for_each_direction(layout.bays)
        shares = np.array(layout.for_each_direction(layout.power_split) if layout.power_split else bays)
        split, panel_gain_dbd = 100 * shares / shares.sum(), array.panels[0].gain_dbi - DIPOLE_GAIN_DBI
    is_directional = np.ptp(plan.station.attenuation_db) > 0.05
    has_feed_line = antenna.gain_dbi is not None or feed.total_loss_db > 0
    return {
        "3/1": FormValue(
            "antenna_type", "Type", filing.antenna_type or (array.layout.panel_type if array else None)
        ),
        "3/2": _number("height_agl_m", "Height of the centre above ground", antenna.height_agl_m, "m", 1),
        "3/3": FormValue("polarization", "Polarisation", antenna.polarization),
        "3/4": _number("panel_directions_deg", "Directions of the panels", directions_deg, "°", 1),
        "3/5": _number("power_split_percent", "Power split", split, "%", 1),
        "3/6": _tilts(antenna),
        "3/7": _number("main_azimuth_deg", "Main azimuth", antenna.main_azimuth_deg, "°", 0)
        if is_directional
        else FormValue("main_azimuth_deg", "Main azimuth", "ND"),
        "3/8": _number("panel_gain_dbd", "Gain of a panel", panel_gain_dbd, "dBd", 2),
        "3/9": _number("bays", "Bays", bays, "", 0),
        "3/10": _number(
            "other_loss_db",
            "Combiner and other losses",
            feed.total_loss_db - feed.cable_loss_db if has_feed_line else None,
            "dB",
            2,
        ),
        "3/11": _number("system_gain_dbd", "Gain of the system", antenna.gain_dbd, "dBd", 2),
        "4/1": FormValue("feeder_type", "Type", feed.cable_type),
        "4/2": (
            _number("feeder_length_m", "Length", feed.length_m, "m", 1),
            _number("feeder_loss_db", "Total loss", feed.cable_loss_db if has_feed_line else None, "dB", 2),
        ),
    }


def _tilts(antenna: Antenna) -> tuple[FormValue, ...]:
    """The mechanical tilt, by direction where the directions differ, and any electrical tilt apart from it."""
    mechanical_deg = np.round(mechanical_tilts_deg(antenna), 1)
    tilts = [
        _number(
            "downtilt_deg", "Tilt", mechanical_deg if np.ptp(mechanical_deg) else mechanical_deg[0], "°", 1
        )
    ]
    if electrical_deg := round(electrical_tilt_deg(antenna), 1):
        tilts.append(_number("electrical_tilt_deg", "Electrical tilt", electrical_deg, "°", 1))
    return tuple(tilts)


def _erp(plan: Plan) -> tuple[FormValue, ...]:
    levels_dbkw = {("erp", "Maximum ERP"): plan.station.erp_dbw - 30}
    if plan.service.sound:
        vision_dbkw = plan.station.erp_dbw - 30
        levels_dbkw = {
            ("vision_erp", "Maximum vision ERP"): vision_dbkw,
            ("sound_erp", "Maximum sound ERP"): vision_dbkw
            - plan.inputs.planning.choices.vision_sound_ratio_db,
        }
    return tuple(
        value
        for (key, label), dbkw in levels_dbkw.items()
        for value in (
            FormValue(f"{key}_kw", label, float(f"{from_db(dbkw):.4g}"), "kW"),
            _number(f"{key}_dbkw", label, dbkw, "dB(kW)", 2),
        )
    )
