"""A network's figures by station and by settlement. A figure that is not known is NaN."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoemf._core.geo.geodesy import WGS84
from geoemf.network.coverage.people import People
from geoemf.network.coverage.run import NetworkRun
from geoemf.network.coverage.servers import ALONE, BEST, PROTECTED, SERVED, UNKNOWN, with_bit

_KINDS = {"served": SERVED, "alone": ALONE, "best": BEST, "protected": PROTECTED}


def service_figures(coverage: NetworkRun, people: People | None) -> pd.DataFrame:
    """Areas and people: a row for each station, and last one for the network."""
    counts, cell_km2 = coverage.cell_counts, (coverage.rasters["field"].plane.resolution_m / 1000) ** 2
    figures = pd.DataFrame({f"{kind}_km2": with_bit(counts, bit) * cell_km2 for kind, bit in _KINDS.items()})
    for kind in _KINDS:
        figures[f"{kind}_people"] = people.totals[kind].where(people.no_data_share < 1) if people else np.nan
    figures["no_data_share"] = people.no_data_share if people else np.nan
    lacks_margin = with_bit(counts[:-1], UNKNOWN) > 0
    figures.loc[np.append(lacks_margin, lacks_margin.any()), ["protected_km2", "protected_people"]] = np.nan
    return figures


def network_totals(figures: pd.DataFrame, people: People | None) -> dict[str, float]:
    """The network's row of the figures, and the people in its rectangle whom it does not serve."""
    totals = figures.iloc[-1].drop(["best_km2", "best_people"]).to_dict()
    unknown = people.totals["unknown"].iloc[-1] if people else np.nan
    unserved = np.maximum(people.everyone - totals["served_people"] - unknown, 0) if people else np.nan
    return {**totals, "unserved_people": float(unserved), "unknown_people": float(unknown)}


def station_table(coverage: NetworkRun, figures: pd.DataFrame, model: str) -> gpd.GeoDataFrame:
    """`number` is the station's value in the best-server raster."""
    rows = []
    for served in coverage.stations:
        transmitter, station = served.transmitter, served.transmitter.station
        rows.append(
            {
                "number": transmitter.number,
                "name": station.name,
                "lat": round(station.lat, 9),
                "lon": round(station.lon, 9),
                "frequency_mhz": station.frequency_mhz,
                "erp_dbw": station.erp_dbw,
                "service": transmitter.service.name,
                "model": model if transmitter.antenna else "p1546-curves",
                "threshold_dbuvm": transmitter.service.emin_dbuvm,
                "interferers": served.interferers,
                "cut_off": served.is_cut_off,
                "complete": not served.is_partial,
            }
        )
    table = pd.DataFrame(rows).join(figures)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=WGS84)


def settlement_table(people: People) -> gpd.GeoDataFrame:
    """People served by any station, by one alone, by none, and those without a result. The largest come first."""
    table, network_row = people.settlements, len(people.totals) - 1
    own = people.shares[people.shares.index.get_level_values("row") == network_row]
    shares = own.droplevel("row").reindex(table.index, fill_value=0.0)
    shares["unserved"] = (1 - shares["served"] - shares["unknown"]).clip(lower=0)
    counts = shares[["served", "alone", "unserved", "unknown"]].mul(table["population"], axis=0)
    share = shares["served"].where(shares["unknown"] == 0)
    figures = table[["name", "population"]].assign(share=share).join(counts).set_geometry(table.geometry)
    return figures.sort_values("population", ascending=False, kind="stable", ignore_index=True)


def station_settlement_table(people: People, stations: pd.DataFrame) -> pd.DataFrame:
    """A row for each station and each settlement that it serves, most people first."""
    pairs = people.shares.reset_index()
    pairs = pairs[(pairs["row"] < len(stations)) & (pairs["served"] > 0)].reset_index(drop=True)
    station = stations.iloc[pairs["row"]].reset_index(drop=True)
    settlement = people.settlements.loc[pairs["settlement"]].reset_index(drop=True)
    table = pd.DataFrame(
        {
            "number": station["number"],
            "station": station["name"],
            "name": settlement["name"],
            "population": settlement["population"],
            "share": pairs["served"],
            **{kind: pairs[kind] * settlement["population"] for kind in _KINDS},
        }
    )
    table["protected"] = table["protected"].where(pairs["unknown"] == 0)
    return table.sort_values(["number", "served"], ascending=[True, False], kind="stable", ignore_index=True)
