"""The symbol, guard interval and equaliser of each digital system. docs/sfn.md gives the sources."""

import math
from fractions import Fraction
from typing import NamedTuple

from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.services.definition import Service
from geoemf.services.values import PlanningValues, SfnReceiver
from geoemf.site.tables.sfn import SfnSection

SERVICES = ("dab", "dvb-t", "dvb-t2")

_DVB_T_SIZES, _DVB_T_GUARDS = ("2K", "4K", "8K"), ("1/32", "1/16", "1/8", "1/4")
_USUAL_MODES = {"dvb-t": ("8K", "1/4"), "dvb-t2": ("32K", "1/16")}


class Timing(NamedTuple):
    """Tu, Tg and Tp."""

    useful_us: float
    guard_us: float
    equalised_us: float


_DAB_MODE_I = Timing(1000.0, 1000 * 504 / 2048, math.inf)  # ETSI EN 300 401; it needs no equaliser


def timing_of(service: Service, mode: SfnSection, values: PlanningValues) -> Timing:
    """ETSI EN 300 744 and EN 302 755: the elementary period is 7/64 µs in 8 MHz, and longer in a narrower channel."""
    if not values.sfn_receiver.verified:
        notify("unverified-values", groups=["sfn_receiver"])
    if service.name == "dab":
        return _DAB_MODE_I
    size, guard = _USUAL_MODES[service.name]
    size, guard = mode.fft_size or size, mode.guard_interval or guard
    if not (mode.fft_size and mode.guard_interval):
        notify("sfn-mode-assumed", service=service.name.upper(), fft_size=size, guard_interval=guard)
    assert service.channel
    useful_us = 1024 * int(size[:-1]) * 7 / (8 * service.channel.width_mhz)
    guard_us, receiver = useful_us * float(Fraction(guard)), values.table("sfn_receiver", SfnReceiver)
    stated = f'[sfn] fft_size = "{size}" with guard_interval = "{guard}"'
    if service.name == "dvb-t":
        if size not in _DVB_T_SIZES or guard not in _DVB_T_GUARDS:
            raise InputError(
                f"{stated} is no mode of DVB-T, which has {', '.join(_DVB_T_SIZES)} with {', '.join(_DVB_T_GUARDS)}. "
                "Correct it, or give the stations the service dvb-t2."
            )
        return Timing(useful_us, guard_us, receiver.dvb_t_echo_share * useful_us)
    if (size, guard) == ("32K", "1/4"):
        raise InputError(f"{stated} is no mode of DVB-T2. With 32K, give 19/128 at most.")
    spans_us = {
        name: receiver.dvb_t2_nyquist_share * useful_us / dx for name, dx in receiver.pilot_spacing.items()
    }
    fitting = {name: span_us for name, span_us in spans_us.items() if span_us >= guard_us - 1e-6}
    pattern: str = mode.pilot_pattern or min(fitting, key=fitting.__getitem__, default="PP1")
    if pattern not in fitting:
        raise InputError(
            f'{stated} needs echoes of {guard_us:.0f} µs equalised, and pilot_pattern = "{pattern}" manages '
            f"{spans_us[pattern]:.0f} µs. Give {' or '.join(fitting) or 'a shorter guard interval'}."
        )
    return Timing(useful_us, guard_us, fitting[pattern])
