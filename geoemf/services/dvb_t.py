"""DVB-T."""

from typing import ClassVar

from geoemf.services.definition import NoticeKeys, Service
from geoemf.services.digital import DigitalSystem, Fading, Ge06Service, fading_of
from geoemf.services.protection import RatioSheet
from geoemf.services.station import Variant
from geoemf.services.values import Group, Level, PlanningValues
from geoemf.site.tables.plan import PlanSection, Reception

_CONFIGURATIONS: dict[str, Reception] = {"RPC1": "fixed", "RPC2": "portable", "RPC3": "indoor"}
_MODES: dict[str, Reception] = {"FX": "fixed", "PO": "portable", "PI": "indoor", "MO": "mobile"}
# A code of t_sys_var is a letter for the constellation and width, and the numerator of the code rate.
_VARIANTS = {
    f"{letter}{rate[0]}": (f"{constellation} {rate}", width_mhz)
    for letters, width_mhz in (("ABC", 8.0), ("DEF", 7.0))
    for letter, constellation in zip(letters, ("QPSK", "16-QAM", "64-QAM"), strict=True)
    for rate in ("1/2", "2/3", "3/4", "5/6", "7/8")
}

_Ratios = tuple[Level, Level, Level, Level]


class MixedProtection(Group):
    """Against analogue television on the same, the lower and the upper channel, and against DAB."""

    reference: dict[Reception, _Ratios]
    modulations: dict[str, dict[Fading, _Ratios]]


class DvbService(Ge06Service):
    """What both generations of digital television share."""

    family = "dvb"
    bands_mhz = ((41, 960),)
    plan_keys = (*Ge06Service.plan_keys, "tv_system")
    notice_type = "GT1"
    mixed_table: ClassVar[str]

    def protection_ratios(self, sheet: RatioSheet) -> None:
        others, table = sheet.others, self.mixed_table
        is_dab, is_analogue = others.labelled("dab"), others.labelled("tv-analogue")
        same_db, lower_db, upper_db, dab_db = self._mixed_ratios_db(sheet.service, sheet.values)
        self.enter_system_ratios(sheet, others.labelled(self.family) | is_dab)
        sheet.enter(is_dab & sheet.overlaps, table, dab_db)
        sheet.enter(is_analogue & sheet.overlaps, table, same_db)
        sheet.enter(is_analogue & sheet.is_adjacent & sheet.is_below, table, lower_db)
        sheet.enter(is_analogue & sheet.is_adjacent & ~sheet.is_below, table, upper_db)
        self.enter_users_ratios(sheet, is_dab, table)

    def _mixed_ratios_db(self, service: Service, values: PlanningValues) -> list[float]:
        """A modulation that the table lacks has the reference ratios, moved as far as its C/N is."""
        needs, reception = service.digital, service.reception
        assert needs
        table = values.table(self.mixed_table, MixedProtection)
        system = values.table(self.system_table, DigitalSystem)
        if ratios_db := table.modulations.get(needs.modulation or "", {}).get(fading_of(reception)):
            extra_db = system.mobile_extra_db if reception == "mobile" else 0
        else:
            ratios_db = table.reference[reception]
            extra_db = needs.carrier_to_noise_db - system.reference[reception][0]
        return [ratio_db + extra_db for ratio_db in ratios_db]

    def variant_code(self, service: Service) -> str | None:
        """The value of t_sys_var, if the ITU has one for this modulation and width."""
        return None

    def notice_keys(self, service: Service, choices: PlanSection) -> dict[str, object]:
        """A variant with its mode, or else the reference configuration. RPC 2 covers mobile reception too."""
        keys = super().notice_keys(service, choices)
        if code := self.variant_code(service):
            mode = next(mode for mode, reception in _MODES.items() if reception == service.reception)
            return keys | {"t_sys_var": code, "t_rx_mode": mode}
        codes = {reception: code for code, reception in _CONFIGURATIONS.items()}
        return keys | {"t_ref_plan_cfg": codes.get(service.reception, "RPC2")}


class DvbT(DvbService):
    name = "dvb-t"
    aliases = ("dvbt",)
    usual_mhz = (174, 960)
    mixed_table = "dvb_t_mixed_protection"
    tables: ClassVar = {"dvb_t": DigitalSystem, mixed_table: MixedProtection}

    def variant_code(self, service: Service) -> str | None:
        assert service.digital
        assert service.channel
        variant = service.digital.modulation, round(service.channel.width_mhz, 3)
        return next((code for code, meaning in _VARIANTS.items() if meaning == variant), None)

    def claims_notice(self, notice: NoticeKeys) -> bool:
        return True

    def read_notice(self, notice: NoticeKeys) -> Variant:
        """A reference configuration prevails over a variant, which then gives only the channel's width."""
        modulation, width_mhz = notice.meaning("t_sys_var", _VARIANTS) or (None, None)
        mode = notice.meaning("t_rx_mode", _MODES)
        if configuration := notice.meaning("t_ref_plan_cfg", _CONFIGURATIONS):
            return Variant(reception=configuration, width_mhz=width_mhz)
        return Variant(reception=mode, modulation=modulation, width_mhz=width_mhz)
