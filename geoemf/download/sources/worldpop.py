"""WorldPop: people in each cell of 3″, in one file for each country."""

from geoemf._core.run.provenance import DataSource
from geoemf.download import rasters
from geoemf.download.request import Delivery, Request
from geoemf.download.sources import ghs_pop, natural_earth

SOURCE: DataSource = DataSource(
    "WorldPop", "R2025A v1, year 2025", "WorldPop, University of Southampton", "CC BY 4.0"
)

_FOLDER = "https://data.worldpop.org/GIS/Population/Global_2015_2030/R2025A/2025"


def population(request: Request) -> Delivery:
    """Unsettled land has no value in a country's file, and so has its neighbours' land: the files are added."""
    outlines, pieces = request.countries.read(natural_earth.outlines, request.radius_km), []
    for code in sorted({country.alpha3 for country in outlines.meeting(request.bounds_deg)}):
        url = f"{_FOLDER}/{code}/v1/100m/constrained/{code.lower()}_pop_2025_CN_100m_R2025A_v1.tif"
        step = f"Downloading the population of {code}"
        pieces += rasters.cut_remote(
            url, request.bounds_deg, step, lambda _, part: ghs_pop.check_people(part)
        )
    people, transform = rasters.join(pieces, request.bounds_deg, "float32", ghs_pop.NODATA, empty=0, add=True)
    path = rasters.write_geotiff(request.folder / "worldpop.tif", people, transform, ghs_pop.NODATA)
    return Delivery({path: SOURCE})
