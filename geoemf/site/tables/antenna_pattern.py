"""The keys that name a pattern, shared by [[antenna]] and the panel of an array."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geoemf._core.units import DIPOLE_GAIN_DBI
from geoemf.site.section import Number, SitePath, SiteTable

VerticalConvention = Literal["horizon-down", "horizon-up", "zenith", "nadir"]
HorizontalConvention = Literal["clockwise", "anticlockwise"]
Model = Literal["isotropic", "dipole", "horizontal-dipole", "f1336", "3gpp", "dish"]


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a whole number, not true or false.")
    return value


Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=1, le=10_000)]
Bearing = Annotated[Number, Field(ge=-360, le=360)]
Tilt = Annotated[Number, Field(ge=-90, le=90)]

_BEAMWIDTHS = ("horizontal_beamwidth_deg", "vertical_beamwidth_deg")
_NEEDED_KEYS = {"f1336": _BEAMWIDTHS, "3gpp": _BEAMWIDTHS, "dish": ("diameter_m",)}
_MODELS_OF_KEY = {
    "horizontal_beamwidth_deg": ("f1336", "3gpp"),
    "vertical_beamwidth_deg": ("f1336", "3gpp"),
    "front_to_back_db": ("3gpp",),
    "diameter_m": ("dish",),
    "aperture_efficiency": ("dish",),
}


class PatternSource(SiteTable):
    """A pattern file or a built-in model, and the gain where it is not the pattern's own."""

    pattern: SitePath | None = Field(
        None,
        description="Path of the maker's pattern file. With no pattern of any kind, an antenna is isotropic.",
    )
    vertical_convention: VerticalConvention | None = Field(
        None,
        description="Where the pattern file's vertical angles start and which way they run, if not as its "
        "format says.",
    )
    horizontal_convention: HorizontalConvention | None = Field(
        None,
        description="Which way the pattern file's horizontal angles run, seen from above. The default is "
        "clockwise.",
    )
    model: Model | None = Field(None, description="Name of a built-in pattern, in place of a pattern file.")
    horizontal_beamwidth_deg: Number | None = Field(
        None,
        ge=1,
        le=360,
        description="Horizontal half-power beamwidth in degrees, for the models f1336 and 3gpp.",
    )
    vertical_beamwidth_deg: Number | None = Field(
        None,
        ge=0.5,
        le=180,
        description="Vertical half-power beamwidth in degrees, for the models f1336 and 3gpp.",
    )
    front_to_back_db: Number | None = Field(
        None, ge=0, le=60, description="Front-to-back ratio in dB, for the model 3gpp. The default is 30."
    )
    diameter_m: Number | None = Field(
        None, gt=0, le=100, description="Diameter of the reflector in m, for the model dish."
    )
    aperture_efficiency: Number | None = Field(
        None,
        gt=0,
        le=1,
        description="Aperture efficiency from 0 to 1, for the model dish. The default is 0.7.",
    )
    gain_dbi: Number | None = Field(
        None, ge=-60, le=80, description="Gain in the main beam in dBi. By default it is the pattern's own."
    )
    gain_dbd: Number | None = Field(
        None, ge=-60, le=80, description="Gain in the main beam in dBd, in place of gain_dbi."
    )

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        self.refuse_together("pattern", "model")
        self.refuse_together("gain_dbi", "gain_dbd")
        for key in self.given("vertical_convention", "horizontal_convention"):
            if self.pattern is None:
                raise ValueError(f"{key} describes a pattern file. Give pattern, or remove {key}.")
        for key in self.given(*_MODELS_OF_KEY):
            if self.model not in _MODELS_OF_KEY[key]:
                models = " or ".join(f'"{model}"' for model in _MODELS_OF_KEY[key])
                raise ValueError(f"{key} belongs to model = {models}. Give that, or remove {key}.")
        for key in _NEEDED_KEYS.get(self.model or "", ()):
            if getattr(self, key) is None:
                raise ValueError(f'model = "{self.model}" needs {key}.')
        return self

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [key for key in keys if getattr(self, key) is not None]

    def refuse_together(self, *keys: str) -> None:
        """At most one of the keys may have a value."""
        if len(given := self.given(*keys)) > 1:
            raise ValueError(f"{' and '.join(given)} are alternatives. Keep one of them.")

    @property
    def stated_gain_dbi(self) -> float | None:
        """The gain that the user typed, in either unit."""
        return self.gain_dbi if self.gain_dbd is None else self.gain_dbd + DIPOLE_GAIN_DBI
