"""Looking up limits, and judging measured values by them."""

import math
from dataclasses import dataclass
from pathlib import Path

from geoemf._core.run.job import running
from geoemf._core.run.provenance import JobResult, Provenance, notify
from geoemf.errors import InputError
from geoemf.exposure.inputs.limits import read_limits, read_readings
from geoemf.exposure.limits.catalogue import bundled_limits, bundled_names
from geoemf.exposure.limits.model import QUANTITIES, LimitSet, Quantity
from geoemf.exposure.limits.sums import SumResult, apply_sums
from geoemf.site.tables.exposure import name_or_path


@dataclass(frozen=True)
class LimitValue:
    quantity: Quantity
    value: float
    verified: bool


@dataclass(frozen=True)
class JudgedPlace:
    """`quotient` is the largest of the sums, on the power scale."""

    name: str
    quotient: float
    sums: tuple[SumResult, ...]


@dataclass(frozen=True)
class Judgement(JobResult):
    limits: LimitSet
    places: tuple[JudgedPlace, ...]
    passed: bool
    provenance: Provenance


def list_limits() -> list[LimitSet]:
    """The sets that ship with geoemf."""
    return [bundled_limits(name) for name in bundled_names()]


def load_limits(limits: str | Path) -> LimitSet:
    """A set by its name, or from a TOML file."""
    return read_limits(name_or_path(str(limits), Path()))


def limits_at(limits: LimitSet, frequency_mhz: float) -> list[LimitValue]:
    """Every limit that holds at a frequency."""
    values = [
        LimitValue(quantity, value, limits.is_verified(quantity, frequency_mhz))
        for quantity in QUANTITIES
        if math.isfinite(frequency_mhz) and (value := limits.limit(quantity, frequency_mhz))
    ]
    if not values:
        ends_mhz = [end for row in limits.levels for end in row.ends_mhz]
        raise InputError(
            f"{limits.name} sets no limit at {frequency_mhz:g} MHz. Its rows lie between "
            f"{min(ends_mhz):g} and {max(ends_mhz):g} MHz."
        )
    return values


def judge_readings(limits: str | Path, table: str | Path, encoding: str | None = None) -> Judgement:
    """Apply every summation rule to a table of measured or supplied values, place by place.

    Parameters
    ----------
    limits : str or Path
        The name of a bundled set, or the path of a TOML file.
    table : str or Path
        A CSV or XLSX file with a row for each source.
    encoding : str, optional
        The code page of a text file that is not Unicode.

    Returns
    -------
    Judgement

    Raises
    ------
    InputError
        If a row cannot be read, or the set has no limit for one of its values.
    """
    with running() as record:
        limit_set = load_limits(limits)
        if stricter := limit_set.sensitive or limit_set.stricter_for_homes:
            stricter = bundled_limits(stricter).sensitive or stricter
            notify("stricter-limits-not-applied", stricter=stricter)
        places = []
        for name, readings in read_readings(Path(table), encoding).items():
            sums = tuple(apply_sums(limit_set, readings))
            places.append(JudgedPlace(name, max(total.quotient for total in sums), sums))
        passed = all(
            place.quotient <= 1 + 1e-12 for place in places
        )  # rounding must not fail the limit itself
        return Judgement(limit_set, tuple(places), passed, record.provenance())
