"""FM sound broadcasting in stereo, and what mono shares with it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from geoemf.services.definition import (
    BAND_II_MHZ,
    MinimumField,
    NoticeKeys,
    Service,
    ServiceDefinition,
    Setup,
    SignalCarrier,
)
from geoemf.services.protection import RatioSheet
from geoemf.services.station import Variant
from geoemf.services.values import Directivity, FieldStrength, Group, Level, Levels, Positive, require_rising
from geoemf.site.section import Number
from geoemf.site.tables.plan import PlanSection

_INTERMEDIATE_WINDOW_KHZ = 50
MONO_SYSTEMS = ("1", "2")
_DEVIATIONS_KHZ = {"1": 75, "2": 50, "3": 50, "4": 75, "5": 50}  # by t_tran_sys


class FmFields(Group):
    emin_dbuvm: FieldStrength
    urban_dbuvm: FieldStrength
    city_dbuvm: FieldStrength


class FmProtection(Group):
    spacing_khz: tuple[Number, ...] = Field(min_length=1)
    stereo_75_steady_db: Levels
    stereo_75_tropospheric_db: Levels
    mono_75_steady_db: Levels
    mono_75_tropospheric_db: Levels
    stereo_50_steady_db: Levels
    stereo_50_tropospheric_db: Levels
    mono_50_steady_db: Levels
    mono_50_tropospheric_db: Levels

    @model_validator(mode="after")
    def _one_ratio_for_each_spacing(self) -> Self:
        if self.spacing_khz[0] != 0:
            raise ValueError("spacing_khz must start at 0 and rise.")
        require_rising("spacing_khz", self.spacing_khz)
        for name, ratios in self:
            if isinstance(ratios, tuple) and len(ratios) != len(self.spacing_khz):
                raise ValueError(f"{name} needs {len(self.spacing_khz)} values, one for each spacing_khz.")
        return self


class FmIntermediateProtection(Group):
    spacing_mhz: Positive
    ratio_db: Level


class FmService(ServiceDefinition):
    family = "fm"
    bands_mhz = ((65, 108),)
    plan_keys = ("deviation_khz",)
    protection_tables = ("fm_protection", "fm_intermediate_protection")
    notice_type = "T01"
    notice_fragment = "GE84"
    sound: ClassVar[str]  # mono or stereo, as the tables' keys say it
    notice_systems: ClassVar[Mapping[int, tuple[int, int]]]  # t_tran_sys and t_bdwdth, by deviation in kHz

    def minimum_field(self, setup: Setup) -> MinimumField:
        table = f"fm_{self.sound}_fields"
        fields = setup.values.table(table, FmFields)
        return MinimumField(fields.emin_dbuvm, (table,), fields.urban_dbuvm, fields.city_dbuvm)

    def receiving_antenna(self, setup: Setup) -> tuple[str, float]:
        return f"fm_{self.sound}_directivity", setup.values.cross_polar.fm_db

    def service(self, setup: Setup) -> Service:
        deviation_khz = setup.choices.deviation_khz
        carrier = SignalCarrier(setup.frequency_mhz, deviation_khz / 1000)
        return replace(super().service(setup), deviation_khz=deviation_khz, carriers=(carrier,))

    def protection_ratios(self, sheet: RatioSheet) -> None:
        table, is_fm = sheet.values.table("fm_protection", FmProtection), sheet.others.labelled(self.family)
        spacing_khz = np.round(np.abs(sheet.others.frequency_mhz - sheet.service.frequency_mhz) * 1000, 3)
        system = f"{self.sound}_{sheet.service.deviation_khz}"
        steady_db, tropospheric_db = (
            np.interp(spacing_khz, table.spacing_khz, getattr(table, f"{system}_{kind}_db"))
            for kind in ("steady", "tropospheric")
        )
        sheet.enter(
            is_fm & (spacing_khz <= table.spacing_khz[-1]), "fm_protection", steady_db, tropospheric_db
        )
        intermediate = sheet.values.table("fm_intermediate_protection", FmIntermediateProtection)
        is_apart = np.abs(spacing_khz - 1000 * intermediate.spacing_mhz) <= _INTERMEDIATE_WINDOW_KHZ
        sheet.enter(is_fm & is_apart, "fm_intermediate_protection", intermediate.ratio_db)

    def assumed_service(self, setup: Setup) -> str | None:
        """Stereo, which needs the more protection, also beside a plan for mono."""
        return FmStereo.name if self.in_band(setup.frequency_mhz) else None

    def notice_keys(self, service: Service, choices: PlanSection) -> dict[str, object]:
        system, bandwidth_khz = self.notice_systems[choices.deviation_khz]
        return {"t_tran_sys": system, "t_bdwdth": bandwidth_khz}

    def read_notice(self, notice: NoticeKeys) -> Variant:
        return Variant(deviation_khz=notice.meaning("t_tran_sys", _DEVIATIONS_KHZ))


class FmStereo(FmService):
    name = "fm-stereo"
    aliases = ("fm", "stereo", "sztereo", "fm-sztereo")
    usual_mhz = BAND_II_MHZ
    sound = "stereo"
    notice_systems: ClassVar = {75: (4, 300), 50: (3, 180)}
    tables: ClassVar = {
        "fm_stereo_fields": FmFields,
        "fm_protection": FmProtection,
        "fm_intermediate_protection": FmIntermediateProtection,
        "fm_stereo_directivity": Directivity,
    }

    def claims_notice(self, notice: NoticeKeys) -> bool:
        return notice.text("t_tran_sys") not in MONO_SYSTEMS
