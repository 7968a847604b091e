"""geoemf frequencies"""

from dataclasses import dataclass
from pathlib import Path

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.job import running
from geoemf._core.run.notices import Notice
from geoemf._core.run.progress import Cancel, Progress, tracking
from geoemf._core.run.provenance import JobResult, Provenance, give, notify, recording_silently
from geoemf.antenna.inputs.antennas import PatternLibrary, build_antenna
from geoemf.antenna.model import Antenna
from geoemf.errors import InputError
from geoemf.frequency_search.band import BandChannel, band_channels
from geoemf.frequency_search.search import ChannelResult, Criteria, search_band
from geoemf.plan.contours.sea_gaps import notify_of_undeclared_sea
from geoemf.plan.inputs.site_inputs import read_plan_inputs
from geoemf.plan.notices import notify_of_idle_stations, omission
from geoemf.plan.planned import PlanInputs
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.plan import ERP_RANGE_DBW
from geoemf.terrain.mosaic import Terrain

_USUAL_INCREASE_DB = 0.5  # GE84, Article 4.3.7.1
_CEILING_ABOVE_ERP_DB = 10.0
_SEA_WITHIN_KM = 100.0


@dataclass(frozen=True)
class FrequencySearch(JobResult):
    """Every channel of a band at one site.

    Attributes
    ----------
    channels : tuple of ChannelResult
        Best first. Each has `frequency_mhz`, `population`, `usable` and `reasons`, and if it is usable the
        `limits` of its ERP.
    station : Station
        The station as the site file has it.
    criteria : Criteria
        What made a channel usable.
    """

    site: Site
    station: Station
    criteria: Criteria
    channels: tuple[ChannelResult, ...]
    terrain: Terrain | None
    provenance: Provenance


def search_frequencies(
    site: Site | str | Path,
    *,
    from_mhz: float | None = None,
    to_mhz: float | None = None,
    allowed_increase_db: float | None = None,
    least_area_percent: float = 25.0,
    max_erp_dbw: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> FrequencySearch:
    """Try a site's station on every channel of its band, as a plan would calculate it.

    Parameters
    ----------
    site : Site, str or Path
        A site, or its file. It needs ``[data] stations``. The antenna's frequency selects the band.
    from_mhz, to_mhz : float, optional
        The lowest and the highest carrier to try. By default they are the band's.
    allowed_increase_db : float, optional
        How far another station's usable field may rise, 0.01 to 20 dB. The default is 0.5, or what the site's own
        planning values allow.
    least_area_percent : float, default 25
        How much of the area that it would serve without interference a usable channel must keep, 0 to 100.
    max_erp_dbw : float, optional
        The ERP up to which a usable channel's limits are sought. The default is 10 dB above the antenna's.
    threads : int, optional
        How many threads to use, 1 or more. The default is one for each core.
    progress : callable, optional
        Called as ``progress(step, share)``, with a share from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call stops within about a second.

    Returns
    -------
    FrequencySearch
        The channels, best first. A band with no usable channel is a result and no error.

    Raises
    ------
    InputError
        If an input is wrong, or no other stations are given.
    Cancelled
        If `cancel` is set.
    """
    with running(progress, cancel) as log:
        site = as_site(site)
        inputs = read_plan_inputs(site)
        if not inputs.stations:
            raise InputError(
                f"{site.source}: a search needs the stations that are on the air, or every channel would seem "
                'free. List them under [data], as in stations = ["home.csv", "abroad.csv"].'
            )
        service = inputs.planning.service(site.plan.service, inputs.antenna.frequency_mhz)
        tuned = _tuned(site, inputs, band_channels(inputs.planning, service, from_mhz, to_mhz))
        erp_dbw = max(antenna.erp_dbw for _, antenna in tuned)
        criteria = _criteria(inputs, erp_dbw, allowed_increase_db, least_area_percent, max_erp_dbw)
        station, channels = search_band(inputs, tuned, criteria, threads)
        _notify_of_gaps(site, inputs, station, channels)
        return FrequencySearch(site, station, criteria, tuple(channels), inputs.terrain, log.provenance())


def _criteria(
    inputs: PlanInputs,
    erp_dbw: float,
    increase_db: float | None,
    area_percent: float,
    ceiling_dbw: float | None,
) -> Criteria:
    values = inputs.planning.values
    if increase_db is None:
        is_given = "interference_caused.allowed_increase_db" in values.given
        increase_db = (is_given and values.interference_caused.allowed_increase_db) or _USUAL_INCREASE_DB
    if ceiling_dbw is None:
        ceiling_dbw = max(min(erp_dbw + _CEILING_ABOVE_ERP_DB, ERP_RANGE_DBW[1]), erp_dbw)
    for key, value, low, high in (
        ("allowed_increase_db", increase_db, 0.01, 20),
        ("least_area_percent", area_percent, 0, 100),
        ("max_erp_dbw", ceiling_dbw, erp_dbw, max(ERP_RANGE_DBW[1], erp_dbw)),
    ):
        if not low <= value <= high:
            raise InputError(f"{key} = {value:g} is out of range: give {low:g} to {high:g}.")
    return Criteria(float(increase_db), float(area_percent), float(ceiling_dbw))


def _tuned(site: Site, inputs: PlanInputs, channels: list[BandChannel]) -> list[tuple[BandChannel, Antenna]]:
    """The antenna on each channel: the pattern of an array and a feeder's loss depend on the frequency."""
    section = next(s for s, one in zip(site.antennas, inputs.antennas, strict=True) if one is inputs.antenna)
    frame, library = LocalFrame(site.location.lat, site.location.lon), PatternLibrary(site.data.encoding)
    tuned, first_of_each = [], dict[str, Notice]()
    with tracking("Antenna", len(channels)) as advance:
        for channel in channels:
            moved = section.model_copy(update={"frequency_mhz": channel.frequency_mhz})
            with recording_silently() as held:
                try:
                    tuned.append((channel, build_antenna(moved, frame, library, inputs.antenna.name)))
                except InputError as error:
                    raise InputError(
                        f"{site.source}, {inputs.antenna.name} at {channel.frequency_mhz:g} MHz: {error} "
                        "Or narrow the search with from_mhz and to_mhz."
                    ) from error
            first_of_each = {notice.code: notice for notice in held.warnings.values()} | first_of_each
            advance(1)
    for notice in first_of_each.values():
        give(notice)
    return tuned


def _notify_of_gaps(site: Site, inputs: PlanInputs, station: Station, channels: list[ChannelResult]) -> None:
    notify_of_idle_stations(station, inputs.stations or (), inputs.planning)
    if site.coverage.sea_mask and not site.data.sea:
        notify("sea-mask-unused")
    else:
        notify_of_undeclared_sea(station, AZIMUTHS_DEG, _SEA_WITHIN_KM, inputs.terrain, inputs.sea)
    if inputs.has_co_channel_antennas:
        give(omission("co_channel_antennas"))
    if count := sum(channel.usable is None for channel in channels):
        notify("channels-undecided", count=count)
