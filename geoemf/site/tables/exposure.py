"""[exposure]: the limits, and the assumptions of the check."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from geoemf._core.notation import locate_path
from geoemf.site.section import Number, SiteTable, as_list


def name_or_path(text: str, folder: Path) -> str | Path:
    """The name of a bundled set of limits, or the path of a user's file."""
    text = text.strip()
    is_file = text.lower().endswith(".toml") or "/" in text or "\\" in text
    return locate_path(text, folder) if is_file else text.lower()


def _limits(value: Any, info: ValidationInfo) -> str | Path:
    if not isinstance(value, str | Path):
        raise ValueError('give a name such as "hu-63-2004", or the path of a TOML file.')
    return name_or_path(str(value), (info.context or {}).get("folder", Path()))


Limits = Annotated[str | Path, PlainValidator(_limits)]
Height = Annotated[Number, Field(ge=-1000, le=2000)]
Azimuth = Annotated[Number, Field(ge=0, le=360)]


class BackgroundSection(SiteTable):
    """A measured field of other sources, taken to be the same everywhere."""

    field_vm: Number = Field(ge=0, le=1e5, description="The measured electric field, in V/m.")
    frequency_mhz: Number | None = Field(
        None,
        gt=0,
        le=300_000,
        description="Its frequency in MHz. Without one, it is held against the lowest limit from 100 kHz up.",
    )


class ExposureSection(SiteTable):
    limits: Limits = Field(
        "hu-63-2004",
        description="The name of a bundled set of limits, or the path of a TOML file of your own.",
    )
    sensitive_limits: Limits | None = Field(
        None, description="The limits that also hold where people stay. By default the set names its own."
    )
    occupational_limits: Limits | None = Field(
        None,
        description="The limits for workers, which get a zone of their own. By default the set names its own.",
    )
    limits_by_use: dict[str, Limits] = Field(
        default_factory=dict,
        description='Other limits for a use or a category of places, such as { school = "own.toml" }.',
    )
    reflection_factor: Number = Field(
        1.0,
        ge=1,
        le=16,
        description="A factor on power density: 1 for free space, 2.56 for ground reflection, 4 for full reflection.",
    )
    uncertainty_db: Number = Field(
        0.0, ge=0, le=20, description="An allowance in dB that is added to every antenna before it is judged."
    )
    judge_by: Literal["peak", "body-average"] = Field(
        "peak",
        description="What decides the verdict of a building or point: its worst spot, or the average over a "
        "person's body, which only some limits allow.",
    )
    pattern_method: Literal["envelope", "sum"] = Field(
        "envelope",
        description="How two cuts make a 3D pattern. The envelope is the safer one; Swiss data sheets use the sum.",
    )
    max_attenuation_db: Number = Field(
        30.0,
        ge=0,
        le=200,
        description="No direction is taken as weaker than the main beam by more than this, in dB.",
    )
    background: Annotated[tuple[BackgroundSection, ...], BeforeValidator(as_list)] = Field(
        (), description="Measured fields of other sources, which are taken to be the same everywhere."
    )
    above_roof_m: Number = Field(
        2.0,
        ge=0,
        le=100,
        description="How far above each roof the check goes, in m, for people who stand there.",
    )
    default_height_m: Number = Field(
        10.0,
        gt=0,
        le=1000,
        description="The height in m at which a building with neither height nor levels is shown.",
    )
    height_ceiling_m: Number = Field(
        100.0,
        ge=20,
        le=1000,
        description="The greatest height in m that a building of unknown height can have.",
    )
    wall_loss_db: Number = Field(0.0, ge=0, le=100, description="The loss through a building's walls, in dB.")
    roof_loss_db: Number = Field(0.0, ge=0, le=100, description="The loss through a building's roof, in dB.")
    buildings_complete: bool = Field(
        False,
        description="Your statement that the given buildings and points are all the places near the antennas that "
        "people can reach, but for the ground. The declaration repeats it.",
    )
    fenced_radius_m: Number = Field(
        0.0,
        ge=0,
        le=10_000,
        description="Your statement that the ground within this many m of each mast is closed to the public. The "
        "declaration repeats it.",
    )
    slices_m: Annotated[tuple[Height, ...], BeforeValidator(as_list)] = Field(
        (),
        max_length=50,
        description="Heights in m above the site's ground at which the zones are sliced for the map.",
    )
    sections_deg: Annotated[tuple[Azimuth, ...], BeforeValidator(as_list)] = Field(
        (),
        max_length=36,
        description="Azimuths in degrees of the upright sections. By default they follow the main beams and the most "
        "exposed building.",
    )

    @model_validator(mode="after")
    def _ceiling_above_default(self) -> Self:
        if self.height_ceiling_m < self.default_height_m:
            raise ValueError(
                f"height_ceiling_m = {self.height_ceiling_m:g} is below default_height_m = "
                f"{self.default_height_m:g}. Raise the ceiling."
            )
        return self
