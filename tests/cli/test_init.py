import json
import re

import pytest

from geoemf.site.site_file import load_site
from tests.support import write_terrain


@pytest.mark.parametrize("kind", ["fm", "tv", "mobile"])
def test_a_new_site_file_runs_as_it_is_and_its_commented_keys_are_real(cli, tmp_path, kind):
    site = tmp_path / "új telephely.toml"
    assert cli("init", kind, site).status == 0
    assert json.loads(cli("distance", site, "--json").out)["stated_distance_m"] >= 1
    if kind != "mobile":
        (tmp_path / "terrain").mkdir()
        write_terrain(tmp_path / "terrain" / "flat.tif", 200, lat=48.25, lon=20.3)
        assert cli("check", site).status == 0
    uncommented = re.sub(r"^# (\w+ = |\[)", r"\1", site.read_text(encoding="utf-8"), flags=re.MULTILINE)
    site.write_text(uncommented, encoding="utf-8")
    assert load_site(site).location.ground_asl_m == 304


def test_init_replaces_nothing_and_names_a_wrong_kind(cli, tmp_path):
    site = tmp_path / "site.toml"
    site.write_text("mine", encoding="utf-8")
    assert "exists already" in cli("init", site).err
    assert site.read_text(encoding="utf-8") == "mine"
    assert "Did you mean 'mobile'" in cli("init", "mobil", tmp_path / "new.toml").err
