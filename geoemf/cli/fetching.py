"""What --fetch does before a site's command."""

from pathlib import Path


def fetch_first(is_asked: bool, site: Path, command: str, radius_km: float | None = None) -> None:
    """A source that fails is warned of, and the command goes on with what it has."""
    if is_asked:
        from geoemf.download.api.site import fetch_data

        fetch_data(site, command=command, radius_km=radius_km)


def fetch_for_path(is_asked: bool, site: Path, lat: str, lon: str) -> None:
    """As far as the receiver of a profile."""
    if is_asked:
        from geoemf._core.geo.geodesy import bearing_and_distance
        from geoemf._core.notation import parse_latitude, parse_longitude
        from geoemf.site.site_file import load_site

        mast = load_site(site).location
        distance_m = bearing_and_distance(mast.lat, mast.lon, parse_latitude(lat), parse_longitude(lon))[1]
        fetch_first(is_asked, site, "profile", max(float(distance_m) / 1000, 1))
