"""The facts of a pattern file, or of an antenna in a site file."""

from dataclasses import dataclass
from pathlib import Path

from geoemf._core.run.job import running
from geoemf._core.run.provenance import JobResult, Provenance, notify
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
    """The figures and the two cuts of a pattern.

    A file's angles count from boresight. A site's antenna is shown as mounted: from true north, with its tilts.

    Attributes
    ----------
    gain_dbi : float or None
        Gain in the main beam, if it is known.
    peak_azimuth_deg, peak_downtilt_deg : float
        Direction of the peak. The downtilt is None without a vertical cut.
    horizontal, vertical : Cut
        Attenuation in dB against the angle. The vertical cut may be None.
    antenna : Antenna or None
        For a site's antenna: its powers, its feed line and its pattern in any direction.
    """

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
    """Read an antenna pattern file. Its format is recognised by its content.

    Parameters
    ----------
    path : str or Path
        An MSI, NSMA, EDX, SPLAT!, Radio Mobile or NGMN file, or a table.
    vertical_convention : {"horizon-down", "horizon-up", "zenith", "nadir"}, optional
        Where the file's vertical angles start and which way they run. By default the format decides.
    horizontal_convention : {"clockwise", "anticlockwise"}, optional
        Which way its horizontal angles run, seen from above. The default is clockwise.
    frequency_mhz : float, optional
        Picks the nearest pattern of a file that holds several, up to 300,000 MHz. The default is the first.
    encoding : str, optional
        Code page of a file that is not Unicode. The default is CP1250.

    Returns
    -------
    PatternFacts
        The gain, the peak, the beamwidths and both cuts.

    Raises
    ------
    InputError
        If the file is damaged or in an unknown format, or its vertical peak lies over 45° from the front horizon
        and no convention is stated.
    """
    if frequency_mhz is not None and not 0 < frequency_mhz <= 300_000:
        raise InputError(f"frequency_mhz = {frequency_mhz:g}: give a value above 0 and up to 300000.")
    path = Path(path)
    with running() as record:
        file = read_pattern_file(path, Conventions(vertical_convention, horizontal_convention), encoding)
        pattern = file.nearest(frequency_mhz)
        if frequency_mhz:
            check_frequency(pattern, frequency_mhz, path)
        elif len(file.patterns) > 1:
            notify("pattern-first-frequency", path=path, count=len(file.patterns))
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
    """Describe one antenna of a site as it is mounted.

    Parameters
    ----------
    site : Site, str or Path
        The site, or the path of its file.
    name : str, optional
        Name of the antenna. The default is the first.

    Returns
    -------
    PatternFacts
        The gain, the peak, the beamwidths and both cuts, with the `antenna` itself.

    Raises
    ------
    InputError
        If the site or a pattern file is wrong, or no antenna has that name.
    """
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
            notify("first-antenna-shown", source=site.source, count=len(names), name=names[0])
        return antennas[0]
    if name not in names:
        raise InputError(f"{site.source} has no antenna '{name}'. {did_you_mean(name, names)}")
    return antennas[names.index(name)]
