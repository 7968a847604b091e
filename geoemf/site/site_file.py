"""Reading the site file."""

from pathlib import Path

from geoemf._core.text_files import require_file
from geoemf.site.model import Site
from geoemf.site.toml_file import read_toml


def load_site(path: str | Path) -> Site:
    """Read and validate a site file."""
    require_file(Path(path), "site file")
    site = read_toml(Path(path), Site)
    site._path = Path(path)
    return site


def as_site(site: Site | str | Path) -> Site:
    """A job's site, read if it is a path, and entered in the open journal."""
    loaded = site if isinstance(site, Site) else load_site(site)
    loaded.record_source()
    return loaded
