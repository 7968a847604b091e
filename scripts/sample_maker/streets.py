"""The buildings around the two masts. Plans are drawn in metres from the mast, then turned to the streets."""

import itertools

import geopandas as gpd
import shapely
from shapely import affinity, box

_STREET_BEARING_DEG = 20
_BLOCK_M = (110, 84)
_STREET_M = 14
_COLUMNS = ["name", "building", "height", "building:levels", "geometry"]

# The mast's own block, placed so that the check has something to teach.
_LANDMARKS = (
    ("Host block", "apartments", 16.0, 5, box(-26, -6.5, 8, 6.5)),
    ("Tower block", "apartments", 32.0, 11, box(-10, 18, 10, 35)),
    ("Unsurveyed house", "yes", None, None, box(15, -21, 31, -7)),
    ("Kindergarten", "kindergarten", 5.0, 1, box(-46, -35, -14, -25) | box(-46, -35, -36, -13)),
    ("Offices", "office", 13.5, 4, box(24, 6, 48, 35) - box(31, 14, 41, 27)),
    ("Corner flats", "apartments", None, 4, box(-48, 22, -20, 35) | box(-48, 6, -36, 35)),
    ("Garages", "garages", 2.6, 1, box(-6, -35, 22, -29)),
    ("Bakery", "retail", 4.5, 1, box(36, -35, 48, -20)),
)


def _house_plot(random, x, side, depth_m):
    """A house by the street, gable end first, often with a wing and a shed behind."""
    width, length, setback = random.uniform((7, 10, 2), (9.5, 15, 5))
    front = depth_m / 2 - setback
    house = box(x, side * front, x + width, side * (front - length))
    if random.random() < 0.4:
        house |= box(x, side * (front - length + 5), x + width + 3.5, side * (front - length))
    levels = int(random.choice([1, 1, 2]))
    height = None if random.random() < 0.25 else round(3 * levels + random.uniform(2, 3.5), 1)
    yield None, "house", height, levels, house
    if random.random() < 0.3:
        yield None, str(random.choice(["garage", "shed"])), 2.8, 1, box(x + 3, side * 4, x + 8, side * 10)


def _houses(random, width_m, depth_m):
    for side, plot in itertools.product((1, -1), range(6)):
        if random.random() < 0.93:
            yield from _house_plot(random, (plot / 6 - 0.5) * width_m + random.uniform(0.5, 2), side, depth_m)


def _slabs(random, width_m, depth_m):
    levels = int(random.choice([4, 5, 5]))
    for column in range(3):
        west, half_m = -width_m / 2 + 3 + column * 39, depth_m / 2 - random.uniform(2, 10)
        yield None, "apartments", 3.0 * levels + 1, levels, box(west, -half_m, west + 12, half_m)


def _old_town(random, width_m, depth_m):
    """Houses wall to wall around their courtyards."""
    for side, plot in itertools.product((1, -1), range(3)):
        west = (plot / 3 - 0.5) * width_m
        outline = box(west, side * 3, west + width_m / 3, side * depth_m / 2)
        levels = int(random.integers(2, 5))
        use = str(random.choice(["apartments", "apartments", "retail", "office"]))
        yield (
            None,
            use,
            round(3.4 * levels + 2.5, 1),
            levels,
            outline - outline.buffer(-9, join_style="mitre"),
        )


def _civic(random, width_m, depth_m):
    school = box(-44, 18, 20, 32) | box(-44, -16, -31, 32) | box(7, -4, 20, 32)
    yield "School", "school", 11.5, 3, school
    yield "Sports hall", "sports_hall", 9.0, 1, box(-20, -32, 12, -14)
    yield "Church", "church", 24.0, None, box(30, -26, 44, 6) | shapely.Point(37, 6).buffer(5.5, quad_segs=3)


def _layer(buildings, mast_m, prefix):
    layer = gpd.GeoDataFrame(buildings, columns=_COLUMNS)
    turned = layer.geometry.rotate(-_STREET_BEARING_DEG, origin=(0, 0))
    layer.geometry = turned.translate(*mast_m).simplify(0.01)
    layer.insert(0, "id", [f"{prefix}{number:03}" for number in range(1, len(layer) + 1)])
    return layer.astype({"height": float, "building:levels": "Int32"})


def make_town(random, mast_m):
    builders = {(-1, 0): _slabs, (-1, 1): _slabs, (0, 1): _slabs, (1, 0): _old_town, (1, -1): _old_town}
    builders |= {(1, 1): _old_town, (0, -1): _civic}
    buildings = list(_LANDMARKS)
    for block in itertools.product(range(-2, 3), range(-3, 4)):
        if block != (0, 0) and abs(block[0]) + abs(block[1]) < 5:
            shift_m = [index * size_m for index, size_m in zip(block, _BLOCK_M, strict=True)]
            plots = builders.get(block, _houses)(random, *(size_m - _STREET_M for size_m in _BLOCK_M))
            buildings += [(*facts, affinity.translate(outline, *shift_m)) for *facts, outline in plots]
    return _layer(buildings, mast_m, "B")


def make_summit(mast_m):
    buildings = [
        ("Transmitter hut", "service", 3.5, 1, box(4, -9, 12, -4)),
        ("Hikers' hostel", "hostel", 8.5, 2, box(-52, -30, -30, -19)),
        ("Forester's house", "house", 6.0, 1, box(38, -62, 50, -53)),
    ]
    return _layer(buildings, mast_m, "S")
