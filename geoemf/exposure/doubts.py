"""Every reason why a verdict can be 'unknown', and the key that supplies the missing fact.

Each fact that a verdict rests on is known, or is bounded over a stated range, or leaves the verdict unknown.
A doubt about an antenna widens its field (field/worst_case.py), and a doubt about a place widens its solid.
verdicts/judge.py calls a place clear only if the widest solid is clear in the widest field.
"""

# Doubts about antennas.
MODEL_ERROR = "near-field-model"
STATION_HEIGHT = "station-height-unknown"
STATION_PLACE = "station-position"
GENERIC_PATTERN = "generic-pattern"
GAIN_ASSUMED = "gain-assumed"
SIZE_UNKNOWN = "antenna-size-unknown"
AZIMUTH_ASSUMED = "azimuth-assumed"
MAST_GROUND = "mast-ground"
ROOF_LEVEL = "roof-level"
DISTANT_STATIONS = "distant-stations"

# The order in which they are tried, to find the one that keeps a place from being clear.
OF_ANTENNAS = (
    DISTANT_STATIONS,
    MODEL_ERROR,
    STATION_HEIGHT,
    STATION_PLACE,
    AZIMUTH_ASSUMED,
    MAST_GROUND,
    ROOF_LEVEL,
    SIZE_UNKNOWN,
    GAIN_ASSUMED,
    GENERIC_PATTERN,
)

# Doubts about places.
USE_ASSUMED = "use-assumed"
HEIGHT_FROM_LEVELS = "height-from-levels"
PLACE_GROUND = "place-ground"
HEIGHT_ASSUMED = "height-assumed"
PART_HEIGHT_ASSUMED = "part-height-assumed"
FOOTPRINT_ASSUMED = "footprint-assumed"
OUTSIDE_DTM = "outside-dtm"

# No range can be stated for these.
NO_FOOTPRINT = "no-footprint"
ANTENNA_LEFT_OUT = "antenna-left-out"
REACTIVE = "reactive-near-field"
TOO_CLOSE_TO_CALL = "too-close-to-call"

# Where no key can settle it, only a measurement or a change to the site can.
MEASUREMENT = "measurement"
NEEDS = {
    DISTANT_STATIONS: "[[antenna]]",
    MODEL_ERROR: MEASUREMENT,
    STATION_HEIGHT: "[data] stations: height_agl_m",
    STATION_PLACE: "[data] stations: lat, lon",
    AZIMUTH_ASSUMED: "[[antenna]] azimuth_deg",
    MAST_GROUND: "ground_asl_m, [data] dtm",
    ROOF_LEVEL: "[[building]] height_m, [data] dtm",
    SIZE_UNKNOWN: "[[antenna]] length_m",
    GAIN_ASSUMED: "[[antenna]] gain_dbi",
    GENERIC_PATTERN: "[[antenna]] pattern",
    USE_ASSUMED: "[[building]] use",
    HEIGHT_FROM_LEVELS: "[[building]] height_m",
    PLACE_GROUND: "[data] dtm",
    HEIGHT_ASSUMED: "[[building]] height_m",
    PART_HEIGHT_ASSUMED: "[[building]] height_m",
    FOOTPRINT_ASSUMED: "[data] buildings",
    OUTSIDE_DTM: "[data] dtm",
    NO_FOOTPRINT: "[data] buildings",
    ANTENNA_LEFT_OUT: "faults.csv",
    REACTIVE: MEASUREMENT,
    TOO_CLOSE_TO_CALL: MEASUREMENT,
}
