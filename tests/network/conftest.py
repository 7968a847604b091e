import pytest

from geoemf.network.api.coverage import compute_network
from tests.network.tables import write_table
from tests.support import write_terrain


@pytest.fixture
def run(tmp_path):
    write_terrain(tmp_path / "flat.tif", 100)

    def run(rows, settings="", **options):
        (tmp_path / "settings.toml").write_text(settings, encoding="utf-8")
        options = {"dtm": tmp_path / "flat.tif", "radius_km": 12, "resolution_m": 200} | options
        table = write_table(tmp_path / "stations.csv", rows)
        return compute_network(
            table, parts=tmp_path / "parts", settings=tmp_path / "settings.toml", **options
        )

    return run
