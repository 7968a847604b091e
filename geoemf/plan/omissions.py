"""What a plan can lack, in English."""

from geoemf.plan.notices import omission

_CODES = (
    "no_terrain",
    "heffd_incomplete",
    "no_population",
    "no_target_area",
    "no_border",
    "outside_border",
    "co_channel_antennas",
    "no_assignment",
    "no_stations",
    "no_urban_fields",
    "no_image_ratio",
    "stations_lack_heights",
    "no_intermodulation_levels",
    "shadow_incomplete",
    "few_reference_points",
    "no_roads",
    "no_exposure_places",
    "exposure_undecided",
)
OMISSIONS = {code: omission(code).text() for code in _CODES}
