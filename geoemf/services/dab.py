"""T-DAB and DAB+."""

from typing import ClassVar

import numpy as np

from geoemf.services.definition import NoticeKeys, Service
from geoemf.services.digital import DigitalSystem, Ge06Service
from geoemf.services.protection import RatioSheet
from geoemf.services.station import Variant
from geoemf.services.tv_analogue import ColourTvSystem
from geoemf.services.values import Curve, Group
from geoemf.site.tables.plan import PlanSection, Reception

_CONFIGURATIONS: dict[str, Reception] = {"RPC4": "mobile", "RPC5": "indoor"}
_DETAILED = "dab_television_protection"


class TelevisionProtection(Group):
    dvb_7_mhz: Curve
    dvb_8_mhz: Curve
    analogue: dict[ColourTvSystem, Curve]


class Dab(Ge06Service):
    name = "dab"
    aliases = ("t-dab", "tdab")
    bands_mhz = ((41, 1500),)
    usual_reception = "mobile"
    notice_type = "GS1"
    tables: ClassVar = {"dab": DigitalSystem, _DETAILED: TelevisionProtection}

    def protection_ratios(self, sheet: RatioSheet) -> None:
        others, table = sheet.others, sheet.values.table(_DETAILED, TelevisionProtection)
        centre_mhz, is_dvb = sum(sheet.service.edges_mhz) / 2, others.labelled("dvb")
        self.enter_system_ratios(sheet, others.labelled(self.name))
        apart_mhz, is_narrow = np.abs(others.centre_mhz - centre_mhz), others.width_mhz < 7.5
        sheet.enter_curve(is_dvb & is_narrow, _DETAILED, table.dvb_7_mhz, apart_mhz)
        sheet.enter_curve(is_dvb & ~is_narrow, _DETAILED, table.dvb_8_mhz, apart_mhz)
        for system, curve in table.analogue.items():
            sheet.enter_curve(others.labelled(system), _DETAILED, curve, others.vision_mhz - centre_mhz)
        self.enter_users_ratios(sheet, is_dvb, _DETAILED)

    def notice_keys(self, service: Service, choices: PlanSection) -> dict[str, object]:
        codes = {reception: code for code, reception in _CONFIGURATIONS.items()}
        return super().notice_keys(service, choices) | {"t_ref_plan_cfg": codes.get(service.reception)}

    def read_notice(self, notice: NoticeKeys) -> Variant:
        return Variant(reception=notice.meaning("t_ref_plan_cfg", _CONFIGURATIONS))
