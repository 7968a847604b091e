"""Analogue television with 625 lines: systems B/G, D/K and I."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from geoemf.errors import InputError
from geoemf.services.channels import UHF_FROM_MHZ, Channel, tv_band, tv_directivity
from geoemf.services.definition import (
    MinimumField,
    NoticeKeys,
    Service,
    ServiceDefinition,
    Setup,
    SignalCarrier,
)
from geoemf.services.protection import Mask, RatioSheet
from geoemf.services.station import Variant
from geoemf.services.values import Curve, FieldStrength, Group, Levels, Loss, Pair, Positive
from geoemf.site.tables.plan import ColourSystem, PlanSection, TvSystem

ColourTvSystem = Literal["B/G", "D/K PAL", "D/K SECAM", "I"]
"""Ratios depend on the colour system only in D/K."""

_MOST_OFFSET_TWELFTHS = 36
_MOST_OFFSET_MHZ = 0.048
_SOUND_DEVIATION_MHZ = 0.05
_SAME_CHANNEL_MHZ = 0.5
_DIGITAL, _IMAGE = "tv_digital_protection", "tv_image_protection"
_COLOURS: dict[str, ColourSystem] = {"P": "PAL", "PAL": "PAL", "S": "SECAM", "SECAM": "SECAM"}
_SYSTEMS: dict[str, TvSystem | None] = {
    **dict.fromkeys(("B", "B1", "G", "H"), "B/G"),
    **dict.fromkeys(("D", "D1", "K", "K1"), "D/K"),
    **dict.fromkeys(("I", "I1"), "I"),
    **dict.fromkeys(("L", "L1", "M", "N")),  # these exist, but have no planning values here
}

_ByOffset = Annotated[Levels, Field(min_length=13, max_length=13)]


class TvFields(Group):
    band_1_dbuvm: FieldStrength
    band_2_dbuvm: FieldStrength
    band_3_dbuvm: FieldStrength
    band_4_dbuvm: FieldStrength
    band_5_dbuvm: FieldStrength
    system_k_extra_db: Loss


class TvSystems(Group):
    sound_spacing_mhz: dict[TvSystem, Positive]
    image_channels: dict[TvSystem, tuple[int, ...]]


class TvOffsetProtection(Group):
    steady_db: _ByOffset
    tropospheric_db: _ByOffset
    precision_steady_db: _ByOffset
    precision_tropospheric_db: _ByOffset


class TvProtection(Group):
    no_offset_db: Pair
    lower_adjacent_db: Pair
    lower_adjacent_i_against_dk_db: Pair
    upper_adjacent_db: Pair
    upper_adjacent_dk_db: Pair
    against_digital_db: Pair | None = None  # one pair for any overlap, in place of the curves
    image_steady_extra_db: Loss


class TvDigitalProtection(Group):
    dvb_7_mhz: Curve
    dvb_8_mhz: Curve
    dab: dict[Literal["B", "G", "D", "I"], Curve]


class TvImageProtection(Group):
    """By the wanted system, the channels above it, and the unwanted signal."""

    ratios_db: dict[ColourTvSystem, dict[int, dict[Literal["B/G", "D/K", "I", "dvb"], Pair]]]


def _channel_of(service: Service) -> Channel:
    assert service.channel
    return service.channel


class AnalogueTv(ServiceDefinition):
    name = "tv-analogue"
    aliases = ("tv", "tv-analog", "analog-tv", "analogue-tv")
    bands_mhz = ((41, 960),)
    plan_keys = (
        *("tv_system", "colour_system", "offset_twelfths", "precision_offset"),
        *("vision_sound_ratio_db", "image_protection_db"),
    )
    protection_tables = ("tv_offset_protection", "tv_protection")
    notice_type = "T02"
    notice_fragment = "NTFD_RR"
    other_notice_types = ("G02",)
    tables: ClassVar = {
        "tv_fields": TvFields,
        "tv_systems": TvSystems,
        "tv_offset_protection": TvOffsetProtection,
        "tv_protection": TvProtection,
        _DIGITAL: TvDigitalProtection,
        _IMAGE: TvImageProtection,
    }

    def minimum_field(self, setup: Setup) -> MinimumField:
        channel, fields = self.channel(setup), setup.values.table("tv_fields", TvFields)
        assert channel
        band = tv_band(channel.centre_mhz)
        extra_db = fields.system_k_extra_db if band >= 4 and setup.choices.tv_system == "D/K" else 0
        return MinimumField(getattr(fields, f"band_{band}_dbuvm") + extra_db, ("tv_fields", "tv_systems"))

    def receiving_antenna(self, setup: Setup) -> tuple[str, float]:
        return tv_directivity(setup.frequency_mhz), setup.values.cross_polar.tv_db

    def service(self, setup: Setup) -> Service:
        """D/K of an unknown colour system has the labels of both, and so takes the stricter ratios."""
        service, choices, system = super().service(setup), setup.choices, setup.choices.tv_system
        vision_mhz = _channel_of(service).vision_mhz
        sound_mhz = vision_mhz + setup.values.table("tv_systems", TvSystems).sound_spacing_mhz[system]
        colours = [choices.colour_system] if choices.colour_system else ["PAL", "SECAM"]
        return replace(
            service,
            tv_system=system,
            labels=(*service.labels, system, *(f"{system} {colour}" for colour in colours)),
            carriers=(
                SignalCarrier(vision_mhz, 0.0),
                SignalCarrier(sound_mhz, _SOUND_DEVIATION_MHZ, -choices.vision_sound_ratio_db),
            ),
        )

    def protection_ratios(self, sheet: RatioSheet) -> None:
        _against_digital(sheet)
        _against_analogue(sheet)
        _by_offset(sheet)
        _on_image_channels(sheet)

    def assumed_service(self, setup: Setup) -> str | None:
        """In the FM band, a station is television only if it is on a vision carrier."""
        channel = self.channel(setup)
        if channel and channel.name and abs(setup.frequency_mhz - channel.vision_mhz) <= _MOST_OFFSET_MHZ:
            return self.name
        return super().assumed_service(setup)

    def notice_keys(self, service: Service, choices: PlanSection) -> dict[str, object]:
        colour = choices.colour_system or (None if choices.tv_system == "D/K" else "PAL")
        return {
            "t_tran_sys": choices.tv_system[-1 if service.frequency_mhz >= UHF_FROM_MHZ else 0],
            "t_color": colour and colour[0],
            "t_freq_stabl": "PRECISION" if choices.precision_offset else "NORMAL",
            "t_oset_v_12": choices.offset_twelfths,
            "t_pwr_ratio": f"{choices.vision_sound_ratio_db:g}",
            "t_prov": "RR11.2",
            "t_d_inuse": None,
            "t_op_hh_fr": "0000",
            "t_op_hh_to": "2400",
            "t_addr_code": None,
        }

    def read_notice(self, notice: NoticeKeys) -> Variant:
        system = notice.meaning("t_tran_sys", _SYSTEMS)
        if system is None and notice.text("t_tran_sys"):
            notice.set_aside("t_tran_sys")
            return Variant()
        return Variant(tv_system=system, colour_system=notice.meaning("t_color", _COLOURS))


def _against_digital(sheet: RatioSheet) -> None:
    others, channel = sheet.others, _channel_of(sheet.service)
    table = sheet.values.table(_DIGITAL, TvDigitalProtection)
    is_dvb, is_dab, is_narrow = others.labelled("dvb"), others.labelled("dab"), others.width_mhz < 7.5
    offset_mhz = others.centre_mhz - channel.vision_mhz
    curves = {
        "B/G": table.dab["B" if channel.width_mhz < 7.5 else "G"],
        "D/K": table.dab["D"],
        "I": table.dab["I"],
    }
    sheet.enter_curve(is_dvb & is_narrow, _DIGITAL, table.dvb_7_mhz, offset_mhz)
    sheet.enter_curve(is_dvb & ~is_narrow, _DIGITAL, table.dvb_8_mhz, offset_mhz)
    sheet.enter_curve(is_dab, _DIGITAL, curves[str(sheet.service.tv_system)], offset_mhz)
    for key, rows in {**_adjacent_rows(sheet), "against_digital_db": sheet.overlaps}.items():
        if sheet.values.prevails(f"tv_protection.{key}", over=_DIGITAL):
            sheet.enter((is_dvb | is_dab) & rows, "tv_protection", *getattr(sheet.values.tv_protection, key))


def _adjacent_rows(sheet: RatioSheet) -> dict[str, Mask]:
    """By the key of their ratios in [tv_protection]."""
    upper_key = "upper_adjacent_dk_db" if sheet.service.tv_system == "D/K" else "upper_adjacent_db"
    return {
        "lower_adjacent_db": sheet.is_adjacent & sheet.is_below,
        upper_key: sheet.is_adjacent & ~sheet.is_below,
    }


def _against_analogue(sheet: RatioSheet) -> None:
    by_key = {**_adjacent_rows(sheet), "no_offset_db": sheet.overlaps}
    close_sound = "lower_adjacent_i_against_dk_db"
    is_general = sheet.values.prevails("tv_protection.lower_adjacent_db", over=f"tv_protection.{close_sound}")
    if sheet.service.tv_system == "I" and not is_general:
        by_key[close_sound] = by_key["lower_adjacent_db"] & sheet.others.labelled("D/K")
    is_analogue = sheet.others.labelled(AnalogueTv.name)
    for key, rows in by_key.items():
        sheet.enter(is_analogue & rows, "tv_protection", *getattr(sheet.values.tv_protection, key))


def _by_offset(sheet: RatioSheet) -> None:
    """ITU-R BT.655, Table 6, for stations on one carrier whose offsets are both known."""
    wanted, others = sheet.station, sheet.others
    if wanted.offset_twelfths is None:
        return
    table = sheet.values.table("tv_offset_protection", TvOffsetProtection)
    apart = np.abs(others.offset_twelfths - wanted.offset_twelfths)
    shares_carrier = np.abs(others.low_mhz - _channel_of(sheet.service).low_mhz) < 1e-6
    rows = others.labelled(AnalogueTv.name) & shares_carrier & (apart <= _MOST_OFFSET_TWELFTHS)
    columns = np.where(rows & (apart > 0), (apart - 1) % 12 + 1, 0).astype(int)
    plain_db = np.array([table.steady_db, table.tropospheric_db])[:, columns]
    precise_db = np.array([table.precision_steady_db, table.precision_tropospheric_db])[:, columns]
    is_precise = others.precision_offset & wanted.precision_offset
    sheet.enter(rows, "tv_offset_protection", *np.where(is_precise, precise_db, plain_db))


def _on_image_channels(sheet: RatioSheet) -> None:
    service, others, channel = sheet.service, sheet.others, _channel_of(sheet.service)
    if channel.low_mhz < UHF_FROM_MHZ:
        return
    steps = sheet.values.tv_systems.image_channels[service.tv_system]
    given_db = _given_image_ratios_db(sheet, steps)
    is_television = others.labelled(AnalogueTv.name) | others.labelled("dvb")
    by_wanted = sheet.values.table(_IMAGE, TvImageProtection).ratios_db
    for step in steps:
        rows = is_television & (
            np.abs(others.low_mhz - channel.low_mhz - step * channel.width_mhz) < _SAME_CHANNEL_MHZ
        )
        sheet.is_image |= rows
        for system in (system for system in by_wanted if system in service.labels):
            for unwanted, ratios_db in by_wanted[system].get(step, {}).items():
                sheet.enter_worst(rows & others.labelled(unwanted), _IMAGE, *ratios_db)
        if step in given_db:
            _enter_given_image_ratio(sheet, rows, given_db[step])


def _given_image_ratios_db(sheet: RatioSheet, steps: tuple[int, ...]) -> Mapping[int, float]:
    """[plan] image_protection_db by channel, which holds for the plan's own system."""
    system, given_db = sheet.choices.tv_system, sheet.choices.image_protection_db
    if not (given_db and steps) or system != sheet.service.tv_system:
        return {}
    if len(given_db) not in (1, len(steps)):
        channels = " and ".join(f"N+{step}" for step in steps)
        raise InputError(
            f"[plan] image_protection_db has {len(given_db)} values. For system {system} give one, "
            f"or one for each of {channels}."
        )
    return {step: given_db[index % len(given_db)] for index, step in enumerate(steps)}


def _enter_given_image_ratio(sheet: RatioSheet, rows: Mask, tropospheric_db: float) -> None:
    """The steady ratio lies as far above the given one as it does in the table."""
    extra_db = np.full(len(rows), float(sheet.values.tv_protection.image_steady_extra_db))
    if "tv_protection.image_steady_extra_db" not in sheet.values.given:
        is_known = np.isfinite(sheet.ratios_db[0])
        extra_db[is_known] = sheet.ratios_db[0, is_known] - sheet.ratios_db[1, is_known]
    sheet.enter(rows, "tv_protection", tropospheric_db + extra_db, tropospheric_db)
