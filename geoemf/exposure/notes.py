"""The assumptions and gaps of an assessment. Reports in other languages go by a note's code and values."""

from collections.abc import Mapping
from dataclasses import dataclass

from geoemf._core.run.provenance import warn

# These are also warnings.
_WARNINGS = {
    "limit-unverified": "The limits of {limits} at {frequencies} MHz were not verified against their source. "
    "Check them, and give your own file if they differ.",
    "stricter-limits-exist": "Homes fall under {stricter}, which is stricter than the {limits} used here.",
    "no-occupational-limits": "{limits} has no limit for some of these antennas, so there is no occupational zone.",
    "distance-is-reactive": "The approach distance lies within a wavelength of {antennas}, in the reactive near "
    "field. It is the far-field figure: confirm it by measurement.",
    "flat-ground": "There is no DTM, so the ground is taken as flat.",
    "surface-model": "The terrain is a surface model with roofs and trees in it, which lifts masts and buildings "
    "alike. Give a bare-earth DTM.",
    "ground-above-dtm": "An antenna's height counts from a level {excess_m:.1f} m above the DTM under it, which "
    "lifts it but not the buildings. Check ground_asl_m, and give an antenna on another mast its own lat and lon.",
    "nothing-checked": "No buildings or points were checked, so all that can be stated is that the limits hold "
    "beyond the approach distance.",
    "no-buildings-near": "The nearest building in the data is {distance_m:.0f} m from one of the antennas. Check "
    "that the layer covers the site, and each mast's position.",
    "ground-unused": "With no DTM all masts stand on one plane, so the ground_asl_m of {antennas} has no effect. "
    "Give a DTM, or put the difference into height_agl_m.",
    "azimuth-missing": "No azimuth_deg is given for {antennas}, so the pattern is not turned from north. Give it.",
    "tilted-upward": "The beam of {antennas} points above the horizon. Tilts are positive downward: check their sign.",
    "points-underground": "These points lie below the DTM: {points}. height_m counts from the ground at the site; "
    "give height_agl_m for a height above the point's own ground.",
    "use-not-found": "Nothing that was checked falls under these keys of limits_by_use: {uses}. Check their "
    "spelling against the data.",
    "heights-assumed": "Buildings with no height: {count}. They are taken as {default_m:g} m tall, and are clear "
    "only if they would be at any height up to {ceiling_m:g} m.",
    "outside-dtm": "Buildings and points outside the DTM: {count}. They are clear only if they would be at any height.",
    "antenna-inside-building": "The centre of {antennas} lies inside building {building}. height_agl_m counts from "
    "the ground, not from the roof.",
    "reactive-near-field": "Buildings and points within a wavelength of an antenna: {count}. No model holds there, "
    "so they cannot be clear without a measurement.",
    "point-source-too-close": "Buildings and points that meet the limits only because an antenna of unknown size "
    "is taken as a point: {count}. At the length that its beam needs they would not: give its length_m.",
    "loose-bound": "Buildings whose bound stayed more than 1 % above the quotient found: {count}. The bound holds.",
    "zone-reaches-people": "The zone comes down to {lowest_m:.1f} m above the ground, where people can stand. "
    "The verdict covers buildings and points only.",
    "zone-off-terrain": "Part of the zone has no terrain under it. Its lowest point above the ground is unknown, "
    "and so is the buildable height there.",
    "zone-beyond-distance": "By the near-field model the zone reaches {reach_m:.1f} m from an antenna, which is "
    "beyond the approach distance. Go by the zone.",
}
_REMARKS = {
    "sum-form-unverified": "The form of the summation rule of {limits} was not checked against its print.",
    "time-averaged": "The power of {antennas} is averaged over time.",
    "background": "A measured background adds {quotient:.3g} to the quotient everywhere.",
    "distance-in-near-field": "The approach distance lies in the near field of {antennas}. It is the far-field "
    "figure, and counts from the nearest part of the antenna.",
    "no-vertical-pattern": "No vertical pattern is known for {antennas}, so the full gain is taken at every elevation.",
    "no-buildings": "No buildings were given.",
    "buildings-window": "Buildings within {radius_km:g} km of the site were checked, each up to {above_roof_m:g} m "
    "above its roof.",
    "uses-assumed": "Buildings of unknown use: {count}. They count as homes.",
    "building-loss": "Walls are taken to attenuate by {wall_db:g} dB, and roofs by {roof_db:g} dB.",
}
NOTE_TEXTS = _WARNINGS | _REMARKS


@dataclass(frozen=True)
class Note:
    """`code` is a key of NOTE_TEXTS, whose text takes the `values`."""

    code: str
    values: Mapping[str, object]

    @property
    def text(self) -> str:
        return NOTE_TEXTS[self.code].format(**self.values)

    @property
    def is_warning(self) -> bool:
        return self.code in _WARNINGS


def note(code: str, **values: object) -> Note:
    """Make a note, and if it is a warning, give it."""
    made = Note(code, values)
    if made.is_warning:
        warn(made.text)
    return made


def listed(names: list[str]) -> str:
    """A few names, and a mark that there are more."""
    return ", ".join(names[:5]) + (" …" if len(names) > 5 else "")
