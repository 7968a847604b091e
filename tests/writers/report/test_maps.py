from itertools import combinations

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import Provenance
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.pdf.labels import FONTS
from geoemf.writers.pdf.maps import Atlas
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.style import Style

FRAME = LocalFrame(48.0, 20.0)


def printed(kind, geometries, names, frame=FRAME):
    """A map of 10 km each way."""
    table = GeoDataFrame({"name": names, "people": range(len(names))}, geometry=geometries, crs=frame.crs)
    layer = VectorLayer("towns", "Towns", kind, table, Style(label_column="name", label_rank_column="people"))
    bundle = Bundle("plan", "Site", {}, Provenance(), site=frame)
    return Atlas(bundle, (-5000, -5000, 5000, 5000), 112, has_relief=False).map([layer], Wording("en"))


def label_of(picture, text):
    return next(label for label in picture.labels if label.text == text)


def test_a_name_stands_in_the_middle_of_its_outline_at_the_stated_scale():
    picture = printed("polygon", [shapely.box(1000, 0, 3000, 2000)], ["Hejőkürt"])
    label = label_of(picture, "Hejőkürt")
    assert any("100,000" in span.text for span in picture.note)
    assert (label.x_mm, label.y_mm) == pytest.approx((85 + 20, 56 + 10))
    assert label_of(picture, "4\N{NO-BREAK SPACE}km").x_mm - label_of(picture, "0").x_mm == pytest.approx(40)


def test_the_graticule_is_true():
    picture = printed("point", [], [])
    assert label_of(picture, "20°00′").x_mm == pytest.approx(85, abs=0.05)
    assert label_of(picture, "48°00′").y_mm == pytest.approx(56, abs=0.1)


def test_the_graticule_runs_on_over_the_180th_meridian():
    picture = printed("point", [], [], LocalFrame(-17, 179.97))
    assert label_of(picture, "179°55′").x_mm < 85 < label_of(picture, "180°00′").x_mm


def test_crowded_names_do_not_overlap_and_the_largest_town_keeps_its_own():
    places = shapely.points(np.random.default_rng(1).uniform(-9000, 9000, (600, 2)) * (1, 0.6))
    places[-1] = shapely.Point(0, 0)
    picture = printed("point", places, [f"Szellővár {number}" for number in range(600)])

    def inked(label):
        font = FontProperties(fname=FONTS / ("DejaVuSans-Bold.ttf" if label.is_strong else "DejaVuSans.ttf"))
        letters = TextPath((0, 0), label.text, label.size_pt * 25.4 / 72, font).vertices
        half_mm = np.ptp(letters, axis=0) / 2
        middle_mm = np.array([label.x_mm, label.y_mm])
        return shapely.box(*(middle_mm - half_mm), *(middle_mm + half_mm))

    boxes = [inked(label) for label in picture.labels]
    assert len(boxes) > 100
    assert label_of(picture, "Szellővár 599").is_strong
    assert not any(first.intersects(second) for first, second in combinations(boxes, 2))
    assert shapely.box(0, 0, 170, 112).contains(shapely.union_all(boxes))
