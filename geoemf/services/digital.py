"""What the digital services share: the link budget that gives their minimum median field."""

import math
from statistics import NormalDist
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from geoemf._core.units import EIRP_PER_ERP, wavelength_m
from geoemf.errors import InputError, did_you_mean
from geoemf.services.channels import UHF_FROM_MHZ, tv_directivity
from geoemf.services.definition import DigitalNeeds, MinimumField, Service, ServiceDefinition, Setup
from geoemf.services.protection import Mask, RatioSheet
from geoemf.services.values import DigitalReception, Group, Level, Loss, Pair, Positive
from geoemf.site.section import Number
from geoemf.site.tables.plan import PlanSection, Reception

_THERMAL_NOISE_W_PER_HZ = 1.38e-23 * 290
_FLUX_TO_FIELD_DB = 145.8

Fading = Literal["fixed", "portable"]


class DigitalSystem(Group):
    """`reference` and `modulations` hold [C/N, co-channel protection ratio]."""

    noise_figure_db: Loss
    noise_bandwidth_mhz: tuple[Positive, Positive]
    locations_percent: dict[Reception, Annotated[Number, Field(ge=50, lt=100)]]
    adjacent_db: Level
    against_analogue_db: Level | None = None  # one figure for any overlap, in place of the detailed ones
    mobile_extra_db: Loss
    reference: dict[Reception, Pair]
    modulations: dict[str, dict[Fading, Pair]]


def fading_of(reception: Reception) -> Fading:
    """A modulation is received indoors and in a vehicle by its portable figures."""
    return "fixed" if reception == "fixed" else "portable"


def _ratios_db(system: DigitalSystem, reception: Reception, modulation: str | None) -> Pair:
    if modulation is None:
        return system.reference[reception]
    if modulation not in system.modulations:
        advice = did_you_mean(modulation, system.modulations) if system.modulations else "Leave it out."
        raise InputError(f"[plan] modulation = '{modulation}' is not known for this service. {advice}")
    ratios = system.modulations[modulation].get(fading_of(reception))
    if ratios is None:
        raise InputError(
            f"[plan] modulation = '{modulation}' has no planning values for {reception} reception. "
            "Add them in a file named by [plan] values, or leave the modulation out."
        )
    extra_db = system.mobile_extra_db if reception == "mobile" else 0
    return ratios[0] + extra_db, ratios[1] + extra_db


def _installation_loss_db(receivers: DigitalReception, reception: Reception, band: int) -> float:
    """From the power flux at 10 m to the power at the receiver's input, at the reference frequency."""
    aperture_m2 = EIRP_PER_ERP * wavelength_m(receivers.reference_mhz[band]) ** 2 / (4 * math.pi)
    loss_db = receivers.man_made_noise_db[band] - 10 * math.log10(aperture_m2)
    if reception == "fixed":
        return loss_db + receivers.fixed_feeder_loss_db[band] - receivers.fixed_gain_dbd[band]
    loss_db += receivers.height_loss_db[band] - receivers.portable_gain_dbd[band]
    return loss_db + (receivers.building_loss_db[band] if reception == "indoor" else 0)


def digital_needs(
    frequency_mhz: float,
    system: DigitalSystem,
    receivers: DigitalReception,
    reception: Reception,
    modulation: str | None,
) -> DigitalNeeds:
    """The link budget of GE06, worked at the band's reference frequency fr and scaled to this one.

    Emed = C/N + F + 10 log(k T0 B) + installation loss + 145.8 + μσ, plus 20 log(f/fr) for a fixed antenna
    and 30 log(f/fr) for any other.
    """
    band = int(frequency_mhz >= UHF_FROM_MHZ)
    carrier_to_noise_db, co_channel_db = _ratios_db(system, reception, modulation)
    noise_dbw = 10 * math.log10(_THERMAL_NOISE_W_PER_HZ * system.noise_bandwidth_mhz[band] * 1e6)
    sigma_db = (receivers.indoor_sigma_db if reception == "indoor" else receivers.outdoor_sigma_db)[band]
    locations_percent = system.locations_percent[reception]
    spread_db = NormalDist().inv_cdf(locations_percent / 100) * sigma_db
    slope_db = (20 if reception == "fixed" else 30) * math.log10(
        frequency_mhz / receivers.reference_mhz[band]
    )
    needed_dbw = noise_dbw + system.noise_figure_db + carrier_to_noise_db
    emin_dbuvm = needed_dbw + _installation_loss_db(receivers, reception, band) + _FLUX_TO_FIELD_DB
    return DigitalNeeds(
        emed_dbuvm=round(emin_dbuvm + spread_db + slope_db, 1),
        carrier_to_noise_db=carrier_to_noise_db,
        co_channel_db=co_channel_db,
        locations_percent=locations_percent,
        location_margin_db=spread_db * math.sqrt(2),
        modulation=modulation,
        outdoor_sigma_db=min(receivers.outdoor_sigma_db[band], sigma_db),
        building_sigma_db=math.sqrt(max(sigma_db**2 - receivers.outdoor_sigma_db[band] ** 2, 0)),
    )


class DigitalService(ServiceDefinition):
    """A service planned as GE06 plans DVB-T and DAB. Its DigitalSystem is the table named as its module."""

    plan_keys: ClassVar[tuple[str, ...]] = ("reception", "modulation", "sfn")
    usual_reception: ClassVar[Reception] = "fixed"

    @property
    def system_table(self) -> str:
        return self.name.replace("-", "_")

    def receivers(self, setup: Setup, reception: Reception) -> tuple[DigitalReception, tuple[str, ...]]:
        """The receiving installation, and the tables that it comes from."""
        return setup.values.table("digital_reception", DigitalReception), ("digital_reception",)

    def minimum_field(self, setup: Setup) -> MinimumField:
        reception = setup.choices.reception or self.usual_reception
        system = setup.values.table(self.system_table, DigitalSystem)
        receivers, tables = self.receivers(setup, reception)
        needs = digital_needs(setup.frequency_mhz, system, receivers, reception, setup.choices.modulation)
        return MinimumField(
            needs.emed_dbuvm, (self.system_table, *tables), reception=reception, digital=needs
        )

    def receiving_antenna(self, setup: Setup) -> tuple[str, float] | None:
        return tv_directivity(setup.frequency_mhz), setup.values.cross_polar.tv_db

    def enter_system_ratios(self, sheet: RatioSheet, rows: Mask) -> None:
        """The system's own co-channel and adjacent ratios, against the marked stations."""
        assert sheet.service.digital
        system = sheet.values.table(self.system_table, DigitalSystem)
        sheet.enter(rows & sheet.is_adjacent, self.system_table, system.adjacent_db)
        sheet.enter(rows & sheet.overlaps, self.system_table, sheet.service.digital.co_channel_db)

    def enter_users_ratios(self, sheet: RatioSheet, digital: Mask, detailed_table: str) -> None:
        """Let the system's figures hold against analogue television and these signals, if the user set them."""
        needs, table, values = sheet.service.digital, self.system_table, sheet.values
        assert needs
        system, analogue = values.table(table, DigitalSystem), sheet.others.labelled("tv-analogue")
        reception = sheet.service.reception
        mode = f"modulations.{needs.modulation}.{fading_of(reception)}"
        mode = mode if needs.modulation else f"reference.{reception}"
        for key, rows, ratio_db in (
            ("adjacent_db", (digital | analogue) & sheet.is_adjacent, system.adjacent_db),
            ("against_analogue_db", analogue & sheet.overlaps, system.against_analogue_db),
            (mode, digital & sheet.overlaps, needs.co_channel_db),
        ):
            if ratio_db is not None and values.prevails(f"{table}.{key}", over=detailed_table):
                sheet.enter(rows, table, ratio_db)


class Ge06Service(DigitalService):
    """A digital service whose ITU notice enters the GE06 plan."""

    notice_fragment = "GE06D"

    def notice_keys(self, service: Service, choices: PlanSection) -> dict[str, object]:
        """The plan entry is a lone assignment (1, S), or one linked to a single-frequency network (2, L)."""
        return {
            "t_is_pub_req": None,
            "t_plan_entry": 2 if choices.sfn else 1,
            "t_assgn_code": "L" if choices.sfn else "S",
            "t_sfn_id": choices.sfn,
            "t_spect_mask": None,
        }
