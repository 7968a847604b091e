"""The tables and rasters of a network's single-frequency networks."""

from collections.abc import Mapping, Sequence

import pandas as pd

from geoemf._core.locale.catalogue import figures, phrase
from geoemf.network.sfn.run import SfnCoverage, SfnResult
from geoemf.network.sfn.tiles import OUTSIDE, SELF_INTERFERED, SERVED, UNKNOWN, UNSERVED
from geoemf.writers import palette
from geoemf.writers.bundle import Blocks, RasterLayer
from geoemf.writers.style import Ramp, Step

_SERVICE = Ramp(
    (
        Step(UNSERVED, phrase("label.not_served"), None),
        Step(SERVED, phrase("label.sfn_served"), palette.SKY),
        Step(SELF_INTERFERED, phrase("label.sfn_self_interference"), palette.VERMILION),
        Step(UNKNOWN, phrase("label.no_result"), palette.GREY),
    ),
    is_categorical=True,
)
_PROBABILITY = Ramp.stepped((50, 70, 90, 95, 99))
_GAIN = Ramp.stepped((0.5, 2, 4, 6, 8))


def sfn_tables(sfns: Sequence[SfnResult]) -> dict[str, pd.DataFrame]:
    """`sfn_number` is the one in the rasters' names."""
    networks, delays = [], []
    for number, sfn in enumerate(sfns, 1):
        service, timing = sfn.network.service, sfn.network.timing
        assert service.digital
        names = {"sfn_number": number, "sfn": sfn.network.name}
        networks.append(
            {
                **names,
                "service": service.name,
                "frequency_mhz": service.frequency_mhz,
                "transmitters": len(sfn.transmitters),
                "useful_us": round(timing.useful_us, 2),
                "guard_us": round(timing.guard_us, 2),
                "locations_percent": service.digital.locations_percent,
                **sfn.given.totals,
                **(
                    {f"proposed_{key}": value for key, value in sfn.proposed.totals.items()}
                    if sfn.proposed
                    else {}
                ),
            }
        )
        for place, one in enumerate(sfn.transmitters):
            row = {**names, "number": one.number, "name": one.station.name, "delay_us": one.station.delay_us}
            delays.append(
                row | ({"proposed_delay_us": sfn.proposed.delays_us[place]} if sfn.proposed else {})
            )
    return {"sfn": pd.DataFrame(networks), "sfn_delays": pd.DataFrame(delays)} if sfns else {}


def sfn_rasters(sfns: Sequence[SfnResult], tags: Mapping[str, str]) -> list[RasterLayer]:
    """Only the first network's service shows at first."""
    layers: list[RasterLayer] = []
    for number, sfn in enumerate(sfns, 1):
        kinds: list[tuple[SfnCoverage, str, str, Ramp, str]] = [
            (sfn.given, "service", "service", _SERVICE, ""),
            (sfn.given, "probability", "probability", _PROBABILITY, "%"),
            (sfn.given, "gain", "gain", _GAIN, "dB"),
        ]
        if sfn.proposed:
            kinds.append((sfn.proposed, "service", "proposed", _SERVICE, ""))
        for coverage, kind, name, ramp, unit in kinds:
            raster, network = coverage.rasters[kind], sfn.network
            title = figures(
                "{}, {:g} MHz: {}", network.name, network.service.frequency_mhz, phrase(f"label.sfn_{name}")
            )
            layers.append(
                RasterLayer(
                    f"sfn_{number}_{name}",
                    title,
                    raster.overview(),
                    ramp,
                    unit,
                    decimals=1 if unit else 0,
                    nodata=None if unit else OUTSIDE,
                    hidden=bool(layers),
                    tags={**tags, "SFN": network.name},
                    blocks=Blocks(raster.grid, raster.blocks),
                )
            )
    return layers
