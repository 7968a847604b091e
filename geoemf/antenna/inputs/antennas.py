"""From [[antenna]] sections to antennas, with their pattern files read."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import notify
from geoemf._core.run.reuse import reused
from geoemf._core.units import EIRP_PER_ERP, from_db
from geoemf.antenna.analytic import model_pattern
from geoemf.antenna.array import Panel, synthesise
from geoemf.antenna.feed import FeedLine, erp_per_watt, feed_line
from geoemf.antenna.inputs.patterns.checks import check_frequency, check_gain
from geoemf.antenna.inputs.patterns.conventions import Conventions
from geoemf.antenna.inputs.patterns.read import PatternFile, read_pattern_file
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import Pattern
from geoemf.antenna.two_cuts import listed_pattern
from geoemf.errors import InputError
from geoemf.site.model import Site
from geoemf.site.tables.antenna import AntennaSection, Polarization
from geoemf.site.tables.antenna_array import ArraySection
from geoemf.site.tables.antenna_pattern import PatternSource

_MODEL_KEYS = ("model", "horizontal_beamwidth_deg", "vertical_beamwidth_deg", "front_to_back_db")
_LOW_ARRAY_GAIN_DB = 1.0  # such as one panel's gain typed as the system's
_LOW_MODEL_GAIN_DB = 3.0


class PatternLibrary:
    """Makes each pattern once, so that the antennas that use it share its tables."""

    def __init__(self, encoding: str | None = None) -> None:
        self._encoding = encoding
        self._files: dict[tuple[Path, Conventions], PatternFile] = {}
        self._patterns: dict[tuple[object, ...], Pattern] = {}

    def of_antenna(self, section: AntennaSection) -> Pattern:
        """The pattern of any [[antenna]]."""
        frequency_mhz = section.frequency_mhz
        if layout := section.array:
            return self._once((layout, frequency_mhz), lambda: self._array(layout, frequency_mhz))
        if listed := section.attenuation_db:
            boresight_deg = _azimuth_deg(section)
            return self._once((listed, boresight_deg), lambda: listed_pattern(listed, boresight_deg))
        return self._of_source(section, frequency_mhz, (section.electrical_tilt_deg or (0.0,))[0])

    def _of_source(self, source: PatternSource, frequency_mhz: float, tilt_deg: float = 0.0) -> Pattern:
        if path := source.pattern:
            stated = Conventions(source.vertical_convention, source.horizontal_convention)
            if (path, stated) not in self._files:
                read = functools.partial(read_pattern_file, path, stated, self._encoding)
                self._files[path, stated] = reused(("pattern", path, stated, self._encoding), [path], read)
            pattern = self._files[path, stated].nearest(frequency_mhz)
            check_frequency(pattern, frequency_mhz, path)
            check_gain(pattern, _gain_dbi(source, pattern), path)
            return pattern
        key = tuple(getattr(source, name) for name in _MODEL_KEYS)
        if source.model == "dish":
            key += (source.diameter_m, source.aperture_efficiency, source.stated_gain_dbi, frequency_mhz)
        return self._once((*key, tilt_deg), lambda: model_pattern(source, frequency_mhz, tilt_deg))

    def _array(self, layout: ArraySection, frequency_mhz: float) -> Pattern:
        panels = []
        for source in filter(None, (layout.panel, layout.panel_v)):
            pattern = self._of_source(source, frequency_mhz)
            gain_dbi = _gain_dbi(source, pattern)
            if gain_dbi is None:
                raise InputError(
                    f"{source.pattern} states no gain. Give the panel's: "
                    'panel = { pattern = "…", gain_dbd = 7.5 }.'
                )
            panels.append(Panel(pattern, gain_dbi))
        return synthesise(layout, panels, frequency_mhz)

    def _once(self, key: tuple[object, ...], make: Callable[[], Pattern]) -> Pattern:
        if key not in self._patterns:
            self._patterns[key] = make()
        return self._patterns[key]


def load_antennas(site: Site, *, needs_height: bool = True) -> tuple[Antenna, ...]:
    """The site's antennas, in the file's order. If no height is needed, none is asked for and no roof is sought."""
    frame, library = LocalFrame(site.location.lat, site.location.lon), PatternLibrary(site.data.encoding)
    antennas = []
    for number, section in enumerate(site.antennas, 1):
        try:
            if needs_height and not section.given("height_agl_m", "height_above_roof_m"):
                raise InputError(
                    "height_agl_m is missing. Give the height of the antenna's centre above the ground, or "
                    "height_above_roof_m."
                )
            antennas.append(build_antenna(section, frame, library, default_name=f"Antenna {number}"))
        except InputError as error:
            raise InputError(f"{site.source}, [[antenna]] {section.name or number}: {error}") from error
    if needs_height and any(section.height_above_roof_m is not None for section in site.antennas):
        from geoemf.antenna.inputs.roofs import on_roofs  # loads the readers of layers

        return on_roofs(site, antennas, frame)
    return tuple(antennas)


def build_antenna(
    section: AntennaSection, frame: LocalFrame, library: PatternLibrary, default_name: str = "Antenna"
) -> Antenna:
    """One antenna, placed from the frame's origin. The caller adds the section's place to an error."""
    name, pattern, feed = section.name or default_name, library.of_antenna(section), feed_line(section)
    gain_dbi = _gain_dbi(section, pattern)
    least_tilt_deg, most_tilt_deg = section.downtilt_deg
    _warn_of_doubtful_keys(section, pattern, name)
    _warn_of_low_gain(section, pattern, name)
    return Antenna(
        name=name,
        operator=section.operator,
        frequency_mhz=section.frequency_mhz,
        erp_w=_erp_w(section, gain_dbi, feed),
        height_agl_m=section.height_agl_m or section.height_above_roof_m or 0.0,
        pattern=pattern,
        polarization=_polarization(section),
        **_position(section, frame),
        ground_asl_m=section.ground_asl_m,
        azimuth_deg=_azimuth_deg(section),
        downtilt_deg=(least_tilt_deg + most_tilt_deg) / 2,
        downtilt_swing_deg=(most_tilt_deg - least_tilt_deg) / 2,
        electrical_tilt_deg=section.electrical_tilt_deg if pattern.has_vertical else None,
        gain_dbi=gain_dbi,
        is_gain_in_dbd=_is_gain_in_dbd(section),
        transmitters=section.transmitters,
        feed=feed,
        duty_cycle=section.duty_cycle,
        tdd_downlink_share=section.tdd_downlink_share,
        power_reduction_factor=section.power_reduction_factor,
        length_m=section.length_m,
        diameter_m=section.diameter_m,
        assumed_keys=_assumed_keys(section, pattern),
    )


def _assumed_keys(section: AntennaSection, pattern: Pattern) -> tuple[str, ...]:
    """Arrays and listed attenuations carry their own bearings, and a radiated power needs no gain."""
    source = section.array.panel if section.array else section
    is_assumed = {
        "azimuth_deg": section.given("pattern", "model")
        and "azimuth_deg" not in section.model_fields_set
        and pattern.horizontal_beamwidth_deg is not None,
        "height_agl_m": not section.given("height_agl_m", "height_above_roof_m"),
        "gain_dbi": section.given("power_w", "power_dbm")
        and source.model in ("f1336", "3gpp", "dish")
        and section.stated_gain_dbi is None
        and source.stated_gain_dbi is None,
    }
    return tuple(key for key, is_so in is_assumed.items() if is_so)


def _gain_dbi(source: PatternSource, pattern: Pattern) -> float | None:
    return pattern.gain_dbi if source.stated_gain_dbi is None else source.stated_gain_dbi


def _azimuth_deg(section: AntennaSection) -> float:
    """Listed attenuations are from true north, so for them the azimuth only says which way a tilt leans."""
    return 0.0 if section.attenuation_db and not any(section.downtilt_deg) else section.azimuth_deg % 360


def _erp_w(section: AntennaSection, gain_dbi: float | None, feed: FeedLine) -> float:
    if section.erp_dbw is not None:
        return from_db(section.erp_dbw)
    if section.erp_kw is not None:
        return section.erp_kw * 1000
    if section.eirp_w is not None:
        return section.eirp_w / EIRP_PER_ERP
    if section.erp_w is not None:
        return section.erp_w
    if gain_dbi is None:
        lack = f"{section.pattern} states none" if section.pattern else "no pattern file gives one"
        raise InputError(
            f"a transmitter's power needs the antenna's gain, and {lack}. Give gain_dbi or gain_dbd."
        )
    power_w = (section.power_w or 0.0) if section.power_dbm is None else from_db(section.power_dbm - 30)
    input_power_w = section.transmitters * power_w * from_db(-feed.total_loss_db)
    return input_power_w * erp_per_watt(gain_dbi, _is_gain_in_dbd(section))


def _is_gain_in_dbd(section: AntennaSection) -> bool:
    return section.gain_dbi is None and bool(section.given("gain_dbd", "array"))


def _polarization(section: AntennaSection) -> Polarization:
    if section.array and section.array.panel_v:
        if section.polarization not in (None, "M"):
            raise InputError(
                f'polarization = "{section.polarization}", but panel_v makes it mixed. Write "M".'
            )
        return "M"
    source = section.array.panel if section.array else section
    return section.polarization or ("V" if source.model == "dipole" else "H")


def _position(section: AntennaSection, frame: LocalFrame) -> dict[str, Any]:
    lat, lon, east_m, north_m = frame.lat, frame.lon, section.east_m, section.north_m
    if section.lat is not None and section.lon is not None:
        lat, lon = section.lat, section.lon
    if east_m or north_m:
        lat, lon = map(float, LocalFrame(lat, lon).to_lat_lon(east_m, north_m))
    if section.lat is not None:
        east_m, north_m = map(float, frame.to_local(lat, lon))
    return {
        "lat": lat,
        "lon": lon,
        "east_m": east_m,
        "north_m": north_m,
        "is_on_own_mast": section.lat is not None,
    }


def _warn_of_doubtful_keys(section: AntennaSection, pattern: Pattern, name: str) -> None:
    if section.attenuation_db and section.azimuth_deg % 360:
        notify("azimuth-ignored", antenna=name)
    if section.attenuation_db and min(section.attenuation_db) > 1:
        notify("no-radial-at-full-erp", antenna=name, least_db=min(section.attenuation_db))
    if section.electrical_tilt_deg and not pattern.has_vertical:
        notify("electrical-tilt-ignored", antenna=name)


def _warn_of_low_gain(section: AntennaSection, pattern: Pattern, name: str) -> None:
    """Of a model or an array; a file's gain is checked against its cuts."""
    stated_dbi, computed_dbi = section.stated_gain_dbi, pattern.gain_dbi
    if section.pattern or stated_dbi is None or computed_dbi is None:
        return
    if stated_dbi < computed_dbi - (_LOW_ARRAY_GAIN_DB if section.array else _LOW_MODEL_GAIN_DB):
        notify("stated-gain-low", antenna=name, stated_dbi=stated_dbi, computed_dbi=computed_dbi)
