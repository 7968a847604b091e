"""What a digital service needs: its minimum median field, protection ratio and location margin."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from geoemf._core.units import EIRP_PER_ERP, wavelength_m
from geoemf.errors import InputError, did_you_mean
from geoemf.services.channels import UHF_FROM_MHZ
from geoemf.services.values import DigitalReception, DigitalSystem, Pair
from geoemf.site.tables.plan import Reception

_THERMAL_NOISE_W_PER_HZ = 1.38e-23 * 290
_FLUX_TO_FIELD_DB = 145.8


@dataclass(frozen=True)
class DigitalNeeds:
    """`location_margin_db` is added to every protection ratio."""

    emed_dbuvm: float
    carrier_to_noise_db: float
    co_channel_db: float
    locations_percent: float
    location_margin_db: float


def _ratios_db(system: DigitalSystem, reception: Reception, modulation: str | None) -> Pair:
    if modulation is None:
        return system.reference[reception]
    if modulation not in system.modulations:
        advice = did_you_mean(modulation, system.modulations) if system.modulations else "Leave it out."
        raise InputError(f"[plan] modulation = '{modulation}' is not known for this service. {advice}")
    ratios = system.modulations[modulation].get("fixed" if reception == "fixed" else "portable")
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
    """The link budget of GE06, worked at the band's reference frequency and scaled to this one."""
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
    )
