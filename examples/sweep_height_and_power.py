"""How many people does a station serve as its mast and its power grow? The site is varied in memory.

    python examples/sweep_height_and_power.py [SITE.toml [CHART.png]]

The site needs terrain, settlements and one antenna. With no arguments it is geoemf's invented sample.
"""

import sys
import warnings
from importlib import resources

from matplotlib.figure import Figure

import geoemf

HEIGHTS_AGL_M = (15, 30, 60, 100)
ERPS_W = (10, 100, 1000)
# An antenna states its power in one way, so the sweep removes the others.
OTHER_POWER_KEYS = dict.fromkeys(["erp_kw", "erp_dbw", "eirp_w", "power_w", "power_dbm", "transmitters"])


def people_served(site: geoemf.Site, height_agl_m: float, erp_w: float, told: set[str]) -> int:
    variant = site.replace(antenna=OTHER_POWER_KEYS | {"height_agl_m": height_agl_m, "erp_w": erp_w})
    result = geoemf.compute_plan(variant)
    for notice in result.notices:
        if notice.code not in told:  # most variants warn of the same things
            told.add(notice.code)
            print(f"Warning, first at {erp_w} W and {height_agl_m} m: {notice.text()}", file=sys.stderr)
    people = result.plan.contours["service"].population
    if people is None:
        sys.exit("The site has no population data. Give [data] settlements.")
    return people


def main(
    site_file: str = str(resources.files("geoemf") / "sample/plan.toml"), chart: str = "sweep.png"
) -> None:
    site = geoemf.load_site(site_file)
    if site.data.dtm and not (site.data.dtm_crs or site.data.dtm_unit):
        site = site.replace(data={"dtm": geoemf.Terrain.open(site.data.dtm)})  # read once, for every variant

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.add_subplot(xlabel="Antenna height above the ground (m)", ylabel="People served")
    told: set[str] = set()
    print("erp_w,height_agl_m,people")
    for erp_w in ERPS_W:
        people = [people_served(site, height_m, erp_w, told) for height_m in HEIGHTS_AGL_M]
        for height_m, count in zip(HEIGHTS_AGL_M, people, strict=True):
            print(f"{erp_w},{height_m},{count}")
        axes.plot(HEIGHTS_AGL_M, people, marker="o", label=f"{erp_w} W ERP")
    axes.set_title(site.location.name, parse_math=False)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(chart, dpi=120)


if __name__ == "__main__":
    warnings.simplefilter("ignore", geoemf.GeoemfWarning)  # each result holds its own as notices
    main(*sys.argv[1:])
