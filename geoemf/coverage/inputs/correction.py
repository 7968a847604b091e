"""The file of a correction, as `--tune` writes it."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geoemf._core.run.provenance import record_input
from geoemf._core.text_files import require_file
from geoemf.coverage.correction import Correction
from geoemf.coverage.tuning import LOSS_SHARE_RANGE, SLOPE_RANGE_DB
from geoemf.site.section import Latitude, Longitude, Number, SiteTable
from geoemf.site.tables.coverage import ModelName
from geoemf.site.toml_file import read_toml

_Positive = Annotated[Number, Field(gt=0)]


class _CorrectionFile(SiteTable):
    format: Literal[1] = 1
    model: ModelName
    offset_db: Number = Field(ge=-200, le=200)
    slope_db: Number = Field(ge=SLOPE_RANGE_DB[0], le=SLOPE_RANGE_DB[1])
    loss_share: Number = Field(ge=LOSS_SHARE_RANGE[0], le=LOSS_SHARE_RANGE[1])
    distance_km: tuple[_Positive, _Positive]
    loss_db: tuple[Number, Number]
    site: str
    lat: Latitude
    lon: Longitude
    frequency_mhz: _Positive
    rx_height_m: Number = Field(ge=0)
    has_clutter: bool
    points: int = Field(ge=0)
    held_out_deviation_db: Number = Field(ge=0)

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        if self.distance_km[0] > self.distance_km[1] or self.loss_db[0] > self.loss_db[1]:
            raise ValueError("give distance_km and loss_db as [least, greatest].")
        return self


def read_correction(path: Path) -> Correction:
    require_file(path, "correction")
    record_input(path)
    return Correction(**read_toml(path, _CorrectionFile).model_dump(exclude={"format"}))
