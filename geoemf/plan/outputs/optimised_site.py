"""An optimised station, written into a site file."""

import math
from pathlib import Path
from typing import Any

from geoemf._core.run.provenance import recording_silently
from geoemf.plan.api.optimise import Optimum
from geoemf.plan.assignment.optimiser import floor_to
from geoemf.site.rewriting import rewrite_site
from geoemf.site.site_file import load_site
from geoemf.site.tables.antenna import AntennaSection

_KEYS_IN_WATTS = ("erp_w", "erp_kw", "eirp_w", "power_w")
_DIGITS = 6


def write_optimised_site(optimum: Optimum, source: Path, target: Path) -> None:
    """`source` is the file that was optimised. The power stays in the key and the unit that it uses."""
    with recording_silently():  # the job has given this file's notices
        keys, section = dict(optimum.antenna_keys), load_site(source).antennas[optimum.antenna_index]
    if section.erp_dbw is None:
        keys |= _changed_power(section, keys.pop("erp_dbw") - optimum.erp_before_dbw)
    rewrite_site(source, target, optimum.antenna_index, keys, optimum.plan_keys)


def _changed_power(section: AntennaSection, change_db: float) -> dict[str, Any]:
    """Rounded down, since the optimum lies on a limit."""
    if section.power_dbm is not None:
        return {"power_dbm": floor_to(section.power_dbm + change_db, 4)}
    (key,) = section.given(*_KEYS_IN_WATTS)
    power = getattr(section, key) * 10 ** (change_db / 10)
    decimals = _DIGITS - 1 - math.floor(math.log10(power))
    return {key: round(floor_to(power, decimals), decimals)}
