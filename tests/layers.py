"""Small layers and extracts for tests."""

import geopandas as gpd
import numpy as np
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf.site.site_file import load_site


def layer(shapes, crs=WGS84, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def write_layer(path, shapes, crs=WGS84, **columns):
    layer(shapes, crs, **columns).to_file(path)
    return path


def in_degrees(frame, shape):
    """A shape in metres from a frame's origin, with longitudes that run on across 180°."""

    def placed(east_m, north_m):
        lat, lon = frame.to_lat_lon(east_m, north_m)
        return frame.lon + (lon - frame.lon + 180) % 360 - 180, lat

    return shapely.transform(shapely.segmentize(shape, 200), placed, interleaved=False)


def site_with(folder, data):
    """A site whose [data] has the given lines."""
    path = folder / "site.toml"
    antenna = "[[antenna]]\nfrequency_mhz = 95\nheight_agl_m = 30\nerp_w = 100"
    path.write_text(f"[site]\nlat = 47\nlon = 19\n[data]\n{data}\n{antenna}\n", encoding="utf-8")
    return load_site(path)


def write_osm(path, nodes, ways=(), relations=()):
    """Nodes are {id: (x, y[, tags])} in steps of 0.0001° from 19 E 47 N; ways {id: (nodes, tags)};
    relations {id: ({way: role}, tags)}."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for number, (x, y, *tags) in nodes.items():
        lon, lat = np.array([19, 47]) + np.array([x, y]) * 1e-4
        lines.append(f'<node id="{number}" lat="{lat:.7f}" lon="{lon:.7f}">{tagged(dict(*tags))}</node>')
    for number, (refs, tags) in dict(ways).items():
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{number}">{members}{tagged(tags)}</way>')
    for number, (roles, tags) in dict(relations).items():
        members = "".join(f'<member type="way" ref="{way}" role="{role}"/>' for way, role in roles.items())
        lines.append(f'<relation id="{number}">{members}{tagged(tags)}</relation>')
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return path
