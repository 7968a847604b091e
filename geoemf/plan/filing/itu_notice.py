"""The planned station as an ITU notice. The layout follows other programs' files: the ITU has not validated it."""

import unicodedata
from collections.abc import Iterator, Mapping

from geoemf._core.notation import split_dms
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray, to_db
from geoemf.plan.calculation import Plan
from geoemf.services.station import AZIMUTHS_DEG
from geoemf.site.tables.filing import FilingSection

CAVEAT = "Not validated by the ITU: check this notice with the ITU's validator before submitting it."


def service_keys(plan: Plan, filing: FilingSection) -> dict[str, object]:
    """The service's own keys, with what [filing.itu_notice] fills in. None marks a value that is still unknown."""
    planning, given = plan.inputs.planning, dict(filing.itu_notice)
    keys = planning.definition.notice_keys(plan.service, planning.choices)
    return {key: given.get(key) if value is None else value for key, value in keys.items()}


def notify_of_blanks(plan: Plan, filing: FilingSection) -> None:
    if blanks := [key for key, value in service_keys(plan, filing).items() if value is None]:
        notify("itu-notice-blanks", keys=blanks)


def notice_text(plan: Plan, filing: FilingSection) -> str | None:
    """Keys that only the administration can fill are left empty. None if the service has no type of notice."""
    definition, administration = plan.inputs.planning.definition, filing.administration
    if definition.notice_type is None:
        return None
    station, parts = plan.station, _erp_by_polarization(plan)
    is_directional = any(erp_dbw.max() - erp_dbw.min() > 0.05 for _, erp_dbw in parts.values())
    assigned_mhz = plan.service.channel.centre_mhz if plan.service.channel else station.frequency_mhz
    keys = {
        "t_notice_type": definition.notice_type,
        "t_fragment": definition.notice_fragment,
        "t_action": "ADD",
        "t_adm_ref_id": filing.itu_notice.t_adm_ref_id,
        "t_freq_assgn": f"{assigned_mhz:.9g}",
        "t_site_name": station.name,
        "t_ctry": administration or "",
        "t_long": _packed(station.lon, 3),
        "t_lat": _packed(station.lat, 2),
        "t_site_alt": "" if station.ground_asl_m is None else f"{station.ground_asl_m:z.0f}",
        "t_hgt_agl": f"{plan.antenna.height_agl_m:.0f}",
        "t_eff_hgtmax": f"{plan.heights.heff15_m.max():z.0f}",
        "t_polar": plan.antenna.polarization,
        **{f"t_erp_{part.lower()}_dbw": f"{peak_dbw:z.2f}" for part, (peak_dbw, _) in parts.items()},
        "t_ant_dir": "D" if is_directional else "ND",
        **service_keys(plan, filing),
        "t_remarks": CAVEAT,
    }
    body = [*_entries(keys), *_section("ANT_HGT", _by_radial("t_eff_hgt", plan.heights.heff15_m, 0))]
    for part, (peak_dbw, erp_dbw) in parts.items() if is_directional else ():
        body += _section(f"ANT_DIAGR_{part}", _by_radial("t_attn", peak_dbw - erp_dbw, 1))
    head = _section("HEAD", {"t_char_set": "ISO-8859-1", "t_adm": administration or ""})
    return "\n".join([*head, "<NOTICE>", *body, "</NOTICE>", *_section("TAIL", {"t_num_notices": 1}), ""])


def _entries(keys: Mapping[str, object]) -> Iterator[str]:
    return (f"{key}={_one_line(value)}" for key, value in keys.items())


def _section(name: str, keys: Mapping[str, object]) -> list[str]:
    return [f"<{name}>", *_entries(keys), f"</{name}>"]


def _by_radial(key: str, values: FloatArray, decimals: int) -> dict[str, str]:
    return {
        f"{key}@azm{azimuth:.0f}": f"{value:z.{decimals}f}"
        for azimuth, value in zip(AZIMUTHS_DEG, values, strict=True)
    }


def _packed(angle_deg: float, degree_digits: int) -> str:
    degrees, minutes, seconds = split_dms(angle_deg)
    return f"{'-' if angle_deg < 0 else '+'}{degrees:0{degree_digits}}{minutes:02}{seconds:02}"


def _one_line(value: object) -> str:
    """Without accents: the notice's character set lacks some, and plain ASCII reads the same in every program."""
    text = "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
    letters = unicodedata.normalize("NFKD", " ".join(text.split()))
    return "".join(c if " " <= c <= "~" else "?" for c in letters if not unicodedata.combining(c))


def _erp_by_polarization(plan: Plan) -> dict[str, tuple[float, FloatArray]]:
    """The maximum and the radials of each. Mixed polarisation is an even split unless an array says more."""
    antenna, station = plan.antenna, plan.station
    if antenna.polarization != "M":
        return {antenna.polarization: (station.erp_dbw, station.radial_erp_dbw)}
    parts = {}
    for part, radiator in antenna.polarization_parts().items():
        erp_dbw = station.erp_dbw - radiator.horizontal_attenuation_db(AZIMUTHS_DEG)
        parts[str(part)] = (float(erp_dbw.max()), erp_dbw)
    return parts or dict.fromkeys("HV", (station.erp_dbw - to_db(2.0), station.radial_erp_dbw - to_db(2.0)))
