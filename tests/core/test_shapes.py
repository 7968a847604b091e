import numpy as np
import pytest
import shapely

from geoemf._core.geo.geodesy import WGS84, LocalFrame, destination
from geoemf._core.geo.shapes import bounds_around, may_touch, reproject, widened


@pytest.mark.parametrize(("lat", "lon"), [(47, 19), (-17, 179.9), (-17, -179.9), (-60, -70), (89.5, 0)])
def test_the_window_holds_the_circle(lat, lon):
    lats, lons = destination(lat, lon, np.arange(0.3, 360), 100_000)
    circle = shapely.points(lons, lats)
    assert may_touch(circle, bounds_around(lat, lon, 100_000)).all()
    assert may_touch(circle, widened((lon, lat, lon, lat), 100_000)).all()
    assert not may_touch(circle, bounds_around(lat, lon, 50_000)).any()


def test_an_edge_along_a_parallel_stays_on_it():
    frame = LocalFrame(48.9, -110)
    country = reproject(shapely.box(-115, 45, -105, 49), WGS84, frame.crs)
    assert country.boundary.distance(shapely.Point(0, 0)) == pytest.approx(
        frame.to_local(49, -110)[1], abs=0.5
    )


def test_a_polygon_across_180_stays_in_one_piece():
    west, _, east, _ = reproject(shapely.Point(0, 0).buffer(11_132), LocalFrame(0, 180).crs, WGS84).bounds
    assert (west, east) == pytest.approx((179.9, 180.1), abs=1e-4)
