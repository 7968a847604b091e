"""What a network's figures lack where terrain is missing."""

from collections.abc import Sequence

from geoemf._core.locale.catalogue import some_of
from geoemf._core.run.provenance import notify
from geoemf.network.coverage.fields import HEFF_REACH_KM, Transmitter
from geoemf.network.coverage.interferers import Interferers
from geoemf.network.parts.outcomes import Fault
from geoemf.network.parts.store import Receipt
from geoemf.terrain.mosaic import Terrain

_ADVICE = f"Add terrain to {HEFF_REACH_KM:g} km around every station, or give effective heights."


def station_faults(
    transmitter: Transmitter,
    field: Receipt,
    margin: Receipt,
    interferers: Sequence[Transmitter],
    terrain: Terrain,
) -> list[Fault]:
    """Why a station that was calculated is not complete, if it is not."""
    problems = []
    if count := field.note["missing_cells"]:
        what = f"{count:,} cells, which have no result"
        problems.append(str(terrain.missing_error(what, *field.note["missing_at"])))
    elif count := margin.note["unknown_cells"]:
        problems.append(
            f"{count:,} cells have no margin, because an interferer lacks terrain toward them. {_ADVICE}"
        )
    if names := [other.station.name for other in interferers if other.has_assumed_heights]:
        problems.append(
            f"its margin is an estimate, because the effective heights of {some_of(names)} are not known. {_ADVICE}"
        )
    return [Fault("partial", f"{transmitter.place}: {problem}") for problem in problems]


def warn_of_unmapped(everyone: Sequence[Transmitter], interferers: Sequence[Interferers]) -> None:
    """Name the interferers without a raster. In `everyone` they follow the stations that have `interferers`."""
    indices = sorted({int(i) for others in interferers for i in others.indices if i >= len(interferers)})
    unmapped = [everyone[index] for index in indices]
    if names := [one.station.name for one in unmapped if not one.has_assumed_heights]:
        notify("interferer-by-curves", names=names)
    if names := [one.station.name for one in unmapped if one.has_assumed_heights]:
        notify("interferer-heights-assumed", names=names)
