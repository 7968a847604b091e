"""Planning values: tables of figures with their source. Each service's module declares its own."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geoemf.site.section import Number, SiteTable
from geoemf.site.tables.plan import TvSystem


def _by_language(text: Any) -> Any:
    return {"en": text} if isinstance(text, str) else text


def _has_english(texts: dict[str, str]) -> dict[str, str]:
    if "en" not in texts:
        raise ValueError('give one text in quotes, or one for each language: { en = "…", hu = "…" }.')
    return texts


Texts = Annotated[dict[str, str], BeforeValidator(_by_language), AfterValidator(_has_english)]
Level = Annotated[Number, Field(ge=-200, le=200)]
FieldStrength = Annotated[Number, Field(ge=0, le=130)]
Loss = Annotated[Number, Field(ge=0, le=100)]
Positive = Annotated[Number, Field(gt=0, le=10_000)]
Pair = tuple[Level, Level]
Levels = tuple[Level, ...]


def in_language(texts: Mapping[str, str], language: str) -> str:
    """A text that was given once, such as a standard's number or a user's words, serves every language."""
    return texts.get(language, texts["en"])


def require_rising(name: str, values: tuple[float, ...]) -> None:
    if any(a >= b for a, b in itertools.pairwise(values)):
        raise ValueError(f"{name} must rise.")


class Group(SiteTable):
    """Values that share a source.

    They are `verified` if they were compared with a copy of that source, which is second-hand unless `print_seen`.
    """

    titles: Texts = Field(alias="title")
    sources: Texts = Field(alias="source")
    verified: bool
    print_seen: bool | None = False  # None for a user's table that does not say

    @property
    def source(self) -> str:
        return self.citation("en")

    def title(self, language: str) -> str:
        return in_language(self.titles, language)

    def citation(self, language: str) -> str:
        return in_language(self.sources, language)


class Curve(SiteTable):
    """Protection ratios by frequency offset, linear between the points. One list may serve for both."""

    offset_mhz: tuple[Number, ...] = Field(min_length=1)
    steady_db: Levels
    tropospheric_db: Levels | None = None

    @model_validator(mode="after")
    def _one_ratio_for_each_offset(self) -> Self:
        require_rising("offset_mhz", self.offset_mhz)
        for name in ("steady_db", "tropospheric_db"):
            if (ratios := getattr(self, name)) is not None and len(ratios) != len(self.offset_mhz):
                raise ValueError(f"{name} needs {len(self.offset_mhz)} values, one for each offset_mhz.")
        return self


class Summation(Group):
    strongest: int = Field(ge=1, le=1000)
    sigma_db: tuple[Positive, Positive]
    tropospheric_time_percent: Number = Field(ge=1, le=50)


class InterferenceCaused(Group):
    allowed_increase_db: Loss


class Directivity(Group):
    flat_to_deg: Number = Field(ge=0)
    full_from_deg: Number = Field(le=90)
    discrimination_db: Loss

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.flat_to_deg >= self.full_from_deg:
            raise ValueError("flat_to_deg must be less than full_from_deg.")
        return self


class CrossPolar(Group):
    fm_db: Loss
    tv_db: Loss


class DigitalReception(Group):
    reference_mhz: tuple[Positive, Positive]
    fixed_gain_dbd: Pair
    fixed_feeder_loss_db: Pair
    portable_gain_dbd: Pair
    man_made_noise_db: Pair
    height_loss_db: Pair
    building_loss_db: Pair
    outdoor_sigma_db: tuple[Loss, Loss]
    indoor_sigma_db: tuple[Loss, Loss]


class SfnReceiver(Group):
    dvb_t_echo_share: Number = Field(ge=0.25, le=1)
    dvb_t2_nyquist_share: Number = Field(gt=0, le=1)
    pilot_spacing: dict[str, Positive]


class AeronauticalBand(Group):
    from_mhz: Positive
    to_mhz: Positive


class Channels(Group):
    """A raster. One of television names its `tv_systems`. Users may leave out the `prefix` of a name."""

    width_mhz: Positive
    names: tuple[str, ...]
    centres_mhz: tuple[Positive, ...]
    prefix: str = ""
    tv_systems: tuple[TvSystem, ...] = ()

    @model_validator(mode="after")
    def _one_centre_for_each_name(self) -> Self:
        if len(self.names) != len(self.centres_mhz):
            raise ValueError("names and centres_mhz must be equally long.")
        return self


COMMON_TABLES: dict[str, type[Group]] = {
    "summation": Summation,
    "interference_caused": InterferenceCaused,
    **dict.fromkeys(("band_1_directivity", "band_3_directivity", "uhf_directivity"), Directivity),
    "cross_polar": CrossPolar,
    "digital_reception": DigitalReception,
    "sfn_receiver": SfnReceiver,
    "aeronautical_band": AeronauticalBand,
    **dict.fromkeys(("vhf_b_channels", "vhf_d_channels", "uhf_channels"), Channels),
}
"""The tables of common.toml."""

AnyGroup = TypeVar("AnyGroup", bound=Group)


@dataclass(frozen=True)
class PlanningValues:
    """The tables of all services, each also an attribute. `given` has the dotted keys of the user's file."""

    tables: Mapping[str, Group]
    given: frozenset[str] = frozenset()

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["tables"][name]
        except KeyError:
            raise AttributeError(name) from None

    def table(self, name: str, kind: type[AnyGroup]) -> AnyGroup:
        table = self.tables[name]
        assert isinstance(table, kind)
        return table

    def prevails(self, general: str, *, over: str) -> bool:
        """Whether the user's file sets a general key, and leaves alone the values that refine it."""
        return general in self.given and over not in self.given
