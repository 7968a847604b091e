"""From a field to the power at a receiver's input."""

import math

from geoemf.coverage.settings import Settings

# P = E² λ² / (480 π²) for an isotropic antenna, with E in µV/m, the frequency in MHz and P in mW.
_FIELD_OVER_POWER_DB = 90 + 10 * math.log10(480 * math.pi**2 / 299.792458**2)


def field_over_power_db(settings: Settings, frequency_mhz: float) -> float:
    """dB(µV/m) less dBm, for an antenna that points at the transmitter and matches its polarisation."""
    gain_db = (settings.rx_gain_dbi or 0.0) - (settings.rx_loss_db or 0.0)
    return _FIELD_OVER_POWER_DB + 20 * math.log10(frequency_mhz) - gain_db
