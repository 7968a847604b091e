import json

import pytest

from geoemf.site.site_file import load_site
from tests.download import world


@pytest.fixture
def new_site(tmp_path):
    """Writes the file of a small FM station. With `only`, every other kind of data is skipped."""

    def write(place=world.INLAND, only=(), name="site.toml", **tables):
        kinds = ("terrain", "population", "names", "border", "sea", "buildings", "land-cover")
        path = tmp_path / name
        path.write_text(
            f"[site]\nlat = {place[0]}\nlon = {place[1]}\n"
            "[[antenna]]\nfrequency_mhz = 95.1\nheight_agl_m = 30\nerp_w = 20\n[coverage]\nradius_km = 5\n"
            f"[fetch]\nskip = {json.dumps([kind for kind in kinds if only and kind not in only])}\n",
            encoding="utf-8",
        )
        path.write_text(load_site(path).replace(**tables).to_toml(), encoding="utf-8")
        return path

    return write
