"""A set of limits, as its TOML file states it."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from geoemf.site.section import Number, SiteTable

Quantity = Literal[
    "e_vm",
    "h_am",
    "b_ut",
    "s_wm2",
    "j_mam2",
    "sar_body_wkg",
    "sar_head_wkg",
    "sar_limbs_wkg",
    "contact_ma",
    "limb_ma",
]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)
FIELD_QUANTITIES: tuple[Quantity, ...] = ("e_vm", "h_am", "b_ut", "s_wm2")
POWER_QUANTITIES: tuple[Quantity, ...] = ("s_wm2", "sar_body_wkg", "sar_head_wkg", "sar_limbs_wkg")
MHZ_PER_UNIT = {"Hz": 1e-6, "kHz": 1e-3, "MHz": 1.0, "GHz": 1e3}

_NUMBER = r"\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_FORMULA = re.compile(rf"(?:({_NUMBER})([*/]))?f(?:\^({_NUMBER}))?(?:/({_NUMBER}))?|({_NUMBER})", re.ASCII)
_EDGE_TOLERANCE = 1e-12  # 0.025 kHz and 25 Hz must meet, though their floats differ


@dataclass(frozen=True)
class LimitFormula:
    """A limit of the form coefficient · f^exponent."""

    text: str
    coefficient: float
    exponent: float

    def at(self, frequency: float) -> float:
        return self.coefficient * frequency**self.exponent


def _formula(value: Any) -> LimitFormula:
    if isinstance(value, LimitFormula):
        return value
    text = re.sub(r"\s", "", str(value)).lower().replace("sqrt(f)", "f^0.5")
    match = _FORMULA.fullmatch(text)
    if match:
        factor, operator, power, divisor, constant = match.groups()
        exponent = 0.0 if constant else float(power or 1) * (-1 if operator == "/" else 1)
        coefficient = float(constant or factor or 1) / (float(divisor or 1) or float("inf"))
        if 1e-12 < coefficient < 1e12 and abs(exponent) <= 4:
            return LimitFormula(text, coefficient, exponent)
    raise ValueError(
        'give a positive, finite number with a decimal point, or a formula such as "87/f^0.5", '
        '"1.375*f^0.5" or "f/200".'
    )


Limit = Annotated[LimitFormula, PlainValidator(_formula), PlainSerializer(lambda formula: formula.text)]


class FrequencyRange(SiteTable):
    """A range of frequencies, both ends included. The `f` of a formula is in the range's unit."""

    lowest: Number = Field(alias="from", ge=0)
    highest: Number = Field(alias="to", ge=0)
    unit: Literal["Hz", "kHz", "MHz", "GHz"] = "MHz"

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.highest < self.lowest:
            raise ValueError(f"from = {self.lowest:g} lies above to = {self.highest:g}. Swap them.")
        if self.lowest == 0 and any(
            isinstance(v, LimitFormula) and v.exponent for v in self.__dict__.values()
        ):
            raise ValueError("a formula in f has no value at 0. Start the range above 0, or give a number.")
        return self

    @property
    def ends_mhz(self) -> tuple[float, float]:
        return self.lowest * MHZ_PER_UNIT[self.unit], self.highest * MHZ_PER_UNIT[self.unit]

    def covers(self, frequency_mhz: float) -> bool:
        lowest, highest = self.ends_mhz
        return lowest * (1 - _EDGE_TOLERANCE) <= frequency_mhz <= highest * (1 + _EDGE_TOLERANCE)

    def value(self, formula: LimitFormula, frequency_mhz: float) -> float:
        return formula.at(frequency_mhz / MHZ_PER_UNIT[self.unit])


class Level(FrequencyRange):
    """One row of a table of limits. `unverified` lists the values that were not seen in the source."""

    e_vm: Limit | None = None
    h_am: Limit | None = None
    b_ut: Limit | None = None
    s_wm2: Limit | None = None
    j_mam2: Limit | None = None
    sar_body_wkg: Limit | None = None
    sar_head_wkg: Limit | None = None
    sar_limbs_wkg: Limit | None = None
    contact_ma: Limit | None = None
    limb_ma: Limit | None = None
    unverified: tuple[Quantity, ...] = ()

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if not self.formulas:
            raise ValueError(f"the row sets no limit. Give one of: {', '.join(QUANTITIES)}.")
        return self

    @property
    def formulas(self) -> dict[Quantity, LimitFormula]:
        return {name: getattr(self, name) for name in QUANTITIES if getattr(self, name) is not None}


class Term(FrequencyRange):
    """What a frequency in this range adds to a sum: the largest of its ratios, or all of them if `adds`.

    `limit` takes the place of the table's value.
    """

    quantities: tuple[Quantity, ...] = Field(min_length=1)
    limit: Limit | None = None
    adds: bool = False


class Sum(SiteTable):
    """A sum over frequencies that must not pass 1. On the power scale, fields and currents are squared."""

    name: str
    scale: Literal["power", "amplitude"] = "power"
    terms: tuple[Term, ...] = Field(min_length=1)
    verified: bool = True


class MixedBands(SiteTable):
    """One field limit for all sources in a range, where the table would give them different ones."""

    from_mhz: Number = Field(ge=0)
    to_mhz: Number = Field(6000.0, gt=0)  # links and radars lie above it
    e_vm: Number = Field(gt=0)
    verified: bool = True


class LimitSet(SiteTable):
    """`extends`, `sensitive` and `occupational` name other sets.

    `sensitive` holds, beside this one, where people stay. `stricter_for_homes` only prompts a warning.
    `covers_workplaces` tells of a set for sensitive places that offices and workshops are among them.
    `covers_links` is false if microwave links are no part of the installation that the set limits.
    `limits_peaks` is false if it goes by the mean of a pulsed source alone.
    `allows_body_average` is true if its levels are meant for the average over a person's body.
    """

    format: Literal[1] = 1
    name: str = ""
    title: str = ""
    source: str = ""
    remarks: tuple[str, ...] = ()
    extends: str | None = None
    sensitive: str | None = None
    occupational: str | None = None
    stricter_for_homes: str | None = None
    covers_workplaces: bool = False
    counts_background: bool = True
    covers_links: bool = True
    limits_peaks: bool = True
    allows_body_average: bool = False
    mixed_bands: MixedBands | None = None
    levels: tuple[Level, ...] = Field((), alias="level", max_length=1000)
    sums: tuple[Sum, ...] = Field((), alias="sum", max_length=100)

    @model_validator(mode="after")
    def _has_levels(self) -> Self:
        if not self.levels and not self.extends:
            raise ValueError("the file sets no limit. Add a [[level]] with from, to and e_vm or s_wm2.")
        return self

    def rows_at(self, frequency_mhz: float) -> list[Level]:
        return [row for row in self.levels if row.covers(frequency_mhz)]

    def limit(self, quantity: Quantity, frequency_mhz: float) -> float | None:
        """The limit on one quantity. Where two rows meet, the stricter applies."""
        rows = [row for row in self.rows_at(frequency_mhz) if quantity in row.formulas]
        return min((row.value(row.formulas[quantity], frequency_mhz) for row in rows), default=None)

    def is_verified(self, quantity: Quantity, frequency_mhz: float) -> bool:
        return all(quantity not in row.unverified for row in self.rows_at(frequency_mhz))
