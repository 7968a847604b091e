"""The facts of a pattern file, or of an antenna in a site file."""

from dataclasses import dataclass
from pathlib import Path

from geoemf._core.run.job import running
from geoemf._core.run.provenance import JobResult, Provenance, warn
from geoemf.antenna.cut import Cut
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.antenna.inputs.patterns.checks import check_frequency, check_gain
from geoemf.antenna.inputs.patterns.conventions import Conventions
from geoemf.antenna.inputs.patterns.read import read_pattern_file
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import Pattern
from geoemf.errors import InputError, did_you_mean
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.antenna_pattern import HorizontalConvention, VerticalConvention


@dataclass(frozen=True, kw_only=True)
class PatternFacts(JobResult):
    """A file's angles are from boresight. A site's antenna is as mounted: from true north, with its tilts."""

    name: str
    format: str | None
    frequency_mhz: float | None
    gain_dbi: float | None
    peak_azimuth_deg: float
    peak_downtilt_deg: float | None
    horizontal: Cut
    vertical: Cut | None
    pattern: Pattern
    antenna: Antenna | None = None
    provenance: Provenance

    @property
    def horizontal_beamwidth_deg(self) -> float | None:
        return self.horizontal.beamwidth_deg(self.peak_azimuth_deg)

    @property
    def vertical_beamwidth_deg(self) -> float | None:
        return self.vertical.beamwidth_deg(self.peak_downtilt_deg or 0.0) if self.vertical else None

    @property
    def front_to_back_db(self) -> float:
        """In the horizontal cut, straight behind the peak."""
        front_db, back_db = self.horizontal.at([self.peak_azimuth_deg, self.peak_azimuth_deg + 180])
        return float(back_db - front_db)


def inspect_pattern(
    path: str | Path,
    *,
    vertical_convention: VerticalConvention | None = None,
    horizontal_convention: HorizontalConvention | None = None,
    frequency_mhz: float | None = None,
    encoding: str | None = None,
) -> PatternFacts:
    """Read a pattern file of any format. The frequency picks among those that the file holds."""
    if frequency_mhz is not None and not 0 < frequency_mhz <= 300_000:
        raise InputError(f"frequency_mhz = {frequency_mhz:g}: give a value above 0 and up to 300000.")
    path = Path(path)
    with running() as record:
        file = read_pattern_file(path, Conventions(vertical_convention, horizontal_convention), encoding)
        pattern = file.nearest(frequency_mhz)
        if frequency_mhz:
            check_frequency(pattern, frequency_mhz, path)
        elif len(file.patterns) > 1:
            warn(f"{path} holds {len(file.patterns)} frequencies. This is the first: give --frequency-mhz.")
        check_gain(pattern, pattern.gain_dbi, path)
        return PatternFacts(
            name=pattern.name,
            format=file.format,
            frequency_mhz=pattern.frequency_mhz,
            gain_dbi=pattern.gain_dbi,
            peak_azimuth_deg=pattern.peak_azimuth_deg,
            peak_downtilt_deg=pattern.peak_downtilt_deg if pattern.has_vertical else None,
            horizontal=pattern.horizontal_cut(),
            vertical=pattern.vertical_cut() if pattern.has_vertical else None,
            pattern=pattern,
            provenance=record.provenance(),
        )


def inspect_antenna(site: Site | str | Path, name: str | None = None) -> PatternFacts:
    """The site's antenna of this name, or its first."""
    with running() as record:
        site = as_site(site)
        antenna = _named(load_antennas(site), name, site)
        vertical = antenna.vertical_cut() if antenna.pattern.has_vertical else None
        front = vertical and vertical.front_half()
        return PatternFacts(
            name=antenna.name,
            format=None,
            frequency_mhz=antenna.frequency_mhz,
            gain_dbi=antenna.gain_dbi,
            peak_azimuth_deg=antenna.main_azimuth_deg,
            peak_downtilt_deg=front.peak_deg if front else None,
            horizontal=antenna.horizontal_cut(),
            vertical=vertical,
            pattern=antenna.pattern,
            antenna=antenna,
            provenance=record.provenance(),
        )


def _named(antennas: tuple[Antenna, ...], name: str | None, site: Site) -> Antenna:
    names = [antenna.name for antenna in antennas]
    if name is None:
        if len(names) > 1:
            warn(f"{site.source} has {len(names)} antennas. This is '{names[0]}': choose with --antenna.")
        return antennas[0]
    if name not in names:
        raise InputError(f"{site.source} has no antenna '{name}'. {did_you_mean(name, names)}")
    return antennas[names.index(name)]
