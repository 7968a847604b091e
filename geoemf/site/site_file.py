"""Reading the site file."""

import os
from pathlib import Path

from geoemf._core.run.provenance import checksum, recording
from geoemf._core.text_files import require_file
from geoemf.site.fetched import with_fetched_data
from geoemf.site.model import Origin, Site
from geoemf.site.toml_file import read_tables, validated


def load_site(path: str | Path) -> Site:
    """Read and check a site file.

    Parameters
    ----------
    path : str or Path
        The TOML file. Paths in it start at its folder.

    Returns
    -------
    Site

    Raises
    ------
    InputError
        If the file cannot be read or a key is wrong. The message names the line.
    """
    path = Path(path)
    require_file(path, "site file")
    with recording() as journal:
        # Before the reading, so that no later change goes unseen. A file that cannot be read gets its error there.
        file_checksum = checksum(path) if os.access(path, os.R_OK) else ""
        tables, lines = read_tables(path)
        site = validated(Site, tables, path.parent, str(path), lines)
    notices = tuple(journal.warnings.values())
    site._origin = Origin(path.parent, tables, path, notices, is_as_read=True, file_checksum=file_checksum)
    return site


def as_site(site: Site | str | Path) -> Site:
    """A job's site: read if it is a path, given what was fetched for it, and entered in the open journal."""
    loaded = with_fetched_data(site if isinstance(site, Site) else load_site(site))
    loaded.record_source()
    return loaded
