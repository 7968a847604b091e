"""The method's steps in order. One profile, the exact raster and the sweep all come through here."""

import math

from geoemf._core.jit.kernel import kernel
from geoemf.propagation.p1812 import atmosphere, diffraction, geometry
from geoemf.propagation.p1812.batch import BATCH_SIZE, Radio, Records

BETA_EARTH_RADIUS_KM = 3 * 6371.0  # a_β of eq. (7b), exceeded for β0 % of time


@kernel
def solve(radio: Radio, paths: Records, inner_points: Records, scratch: Records) -> None:
    """Fill in the loss of each batch of paths. `inner_points` is [batch, point], and may repeat a point.

    `scratch` holds one `WORK` record, and ends up with the last batch's steps.
    """
    work = scratch[0]
    for batch in range(len(paths)):
        path, points = paths[batch], inner_points[batch]
        has_sea = False
        for i in range(BATCH_SIZE):
            has_sea |= path.sea_share[i] > 0
        geometry.set_line_between_antennas(radio, path, work)
        geometry.scan(path, points, work, geometry.GROUND, math.inf)
        geometry.effective_heights(radio, path, work)
        geometry.scan(path, points, work, geometry.GROUND, radio.earth_radius_km)
        geometry.horizons(radio, path, points, work)

        for turn in range(1 + radio.needs_beta_diffraction):
            radius_km = BETA_EARTH_RADIUS_KM if turn else radio.earth_radius_km
            if turn or radio.has_clutter:  # otherwise the scan for the horizons serves
                geometry.set_line_between_antennas(radio, path, work)
                geometry.scan(path, points, work, geometry.TOP, radius_km)
            diffraction.actual_bullington(radio, path, work)
            diffraction.smooth_earth(radio, path, work, radius_km)
            if radio.is_whole_profile:
                for i in range(BATCH_SIZE):
                    work.line_tx_m[i] = work.tx_diffraction_height_m[i]
                    work.line_rx_m[i] = work.rx_diffraction_height_m[i]
                geometry.scan(path, points, work, geometry.SEA_LEVEL, radius_km)
                for i in range(BATCH_SIZE):
                    work.smooth_nu[i] = diffraction.edge_nu(radio, path, work, i)
            for surface in range(1 + has_sea):
                diffraction.add_first_term(radio, path, work, surface == 1)
            diffraction.delta_bullington(path, work)
            if not turn:
                for i in range(BATCH_SIZE):
                    work.median_diffraction_db[i] = work.beta_diffraction_db[i]

        atmosphere.anomalous_refraction(radio, path, work)
        atmosphere.line_of_sight_and_scatter(radio, path, work)
        atmosphere.ducting(radio, path, work)
        if has_sea:
            atmosphere.add_sea_coupling(radio, path, work)
        atmosphere.blend(radio, path, work)
