"""What a plan can lack. The codes are stable, so that reports can word them in any language."""

OMISSIONS = {
    "no_terrain": "There is no DTM, so heffd, the shadow and lines of sight are left out. Give [data] dtm.",
    "heffd_incomplete": "heffd is left empty on radials that leave the DTM, and coverage uses heff15.",
    "no_population": "There is no population data, so no people are counted. Give [data] settlements.",
    "no_target_area": "The served share of the tender's area is left out. Give [data] target_area.",
    "no_border": "Border crossings are not tested. Give [data] border.",
    "outside_border": (
        "The station lies outside [data] border, so the rule on border points cannot pass. "
        "Give the outline of the station's own country."
    ),
    "co_channel_antennas": (
        "Another [[antenna]] is on the planned frequency. Its power is left out of the contours, and the plan "
        "cannot pass the check. Describe the whole system as one [[antenna]], by [antenna.array] or attenuation_db."
    ),
    "no_assignment": "The plan is not compared with an assigned station. Give [plan.assigned].",
    "no_stations": (
        "No other stations are given, so the service contour is limited by noise only, and interference "
        "to and from them is not assessed. Give [data] stations."
    ),
    "no_urban_fields": (
        "This service has no urban or large-city field. Give [plan] urban_dbuvm and city_dbuvm to draw them."
    ),
    "no_image_ratio": (
        "A station lies on the image channel, and the service contour leaves it out. "
        "Give the protection ratio as [plan] image_protection_db."
    ),
    "stations_lack_heights": (
        "Interference caused is not known everywhere: the DTM does not give some stations' effective "
        "heights. Give them as heff_m or heff_000 … heff_350."
    ),
    "no_intermodulation_levels": (
        "Intermodulation products fall on protected frequencies, and their levels or limits are not known. "
        "Give isolation_db, intercept_dbm and the greatest levels allowed."
    ),
    "shadow_incomplete": "The DTM does not cover all of the Emin contour, so part of the shadow is unknown.",
    "few_reference_points": "There are fewer than three reference points. Add [[plan.reference_point]].",
    "no_roads": "Proposed reference points are not tied to roads. Give [data] roads, or confirm them on site.",
    "no_exposure_places": "Exposure is checked only as an approach distance. Give [data] buildings or points.",
    "exposure_undecided": "The exposure check could not reach a verdict. See 'geoemf exposure'.",
}
