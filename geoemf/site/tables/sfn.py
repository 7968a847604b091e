"""[sfn]: the transmission mode of single-frequency networks."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from geoemf.site.section import SiteTable


def _compact(value: Any) -> Any:
    return value.replace(" ", "").upper() if isinstance(value, str) else value


FftSize = Literal["1K", "2K", "4K", "8K", "16K", "32K"]
GuardInterval = Literal["1/128", "1/32", "1/16", "19/256", "1/8", "19/128", "1/4"]
PilotPattern = Literal["PP1", "PP2", "PP3", "PP4", "PP5", "PP6", "PP7", "PP8"]


class SfnSection(SiteTable):
    """For DVB-T and DVB-T2. DAB always has mode I."""

    fft_size: Annotated[FftSize, BeforeValidator(_compact)] | None = Field(
        None, description="The FFT size. The default is 8K for DVB-T, and 32K for DVB-T2."
    )
    guard_interval: Annotated[GuardInterval, BeforeValidator(_compact)] | None = Field(
        None,
        description="The guard interval as a share of the useful symbol. The default is 1/4 for DVB-T, and 1/16 "
        "for DVB-T2.",
    )
    pilot_pattern: Annotated[PilotPattern, BeforeValidator(_compact)] | None = Field(
        None,
        description="The pilot pattern of DVB-T2. The default is the sparsest that serves the guard interval.",
    )
