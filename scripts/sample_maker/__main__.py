import sys
from pathlib import Path

import numpy as np
import pyogrio

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf.site.site_file import load_site
from scripts.sample_maker import radio, relief, streets, towns

SEED = 1956
SAMPLE = Path(__file__).parents[2] / "geoemf" / "sample"


def _position_m(location):
    return np.array(transformer(WGS84, relief.CRS_CODE).transform(location.lon, location.lat))


def _write_layers(layers, path):
    path.unlink(missing_ok=True)
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})  # for identical bytes
    for name, layer in layers.items():
        layer = layer.set_crs(relief.CRS_CODE)
        layer.geometry = layer.geometry.set_precision(0.01)
        layer.to_file(path, layer=name, dataset_options={"VERSION": "1.3"}, DESCRIPTION="Invented data")


def make_places(land, folder):
    transmitter, rooftop = (load_site(SAMPLE / name).location for name in ("plan.toml", "exposure.toml"))
    summit_m, roof_m = _position_m(transmitter), _position_m(rooftop)
    random = np.random.default_rng([SEED, 1])
    border = towns.make_border(random)
    settlements, centres_m = towns.make_settlements(random, land, border.geometry[0], roof_m)
    layers = {
        "border": border,
        "settlements": settlements,
        "target_area": towns.make_target_area(settlements, centres_m),
        "roads": towns.make_roads(land, centres_m, summit_m),
        "town_buildings": streets.make_town(np.random.default_rng([SEED, 2]), roof_m),
        "summit_buildings": streets.make_summit(summit_m),
    }
    _write_layers(layers, folder / "places.gpkg")
    radio.write_stations(transmitter, folder / "stations.csv")
    radio.write_patterns(folder)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    land = relief.make_relief(np.random.default_rng([SEED, 0]))
    relief.write_dtm(land, folder / "dtm.tif")
    make_places(land, folder)
    print(f"The sample is in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else SAMPLE)
