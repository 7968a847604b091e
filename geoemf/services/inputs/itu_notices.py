"""Stations from a file of ITU broadcasting notices, of the types that the services name."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geoemf._core import notation
from geoemf._core.run.progress import check_cancel
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray, from_db, to_db
from geoemf.errors import InputError
from geoemf.services.definition import Meaning, ServiceDefinition
from geoemf.services.inputs.station_table import FREQUENCY_RANGE_MHZ
from geoemf.services.registry import services
from geoemf.services.station import Station
from geoemf.site.tables.plan import ERP_RANGE_DBW, HEFF_RANGE_M, RADIALS

_TAG = re.compile(r"<\s*(/?)\s*(\w+)\s*>")
_RADIAL_KEY = re.compile(r"(\w+@azm)0*(\d{1,3})", re.ASCII)
_TWELFTH_KHZ = 15.625 / 12


def holds_notices(text: str) -> bool:
    return re.search(r"^[^\S\n]*< *(HEAD|NOTICE) *>[^\S\n]*$", text, re.IGNORECASE | re.MULTILINE) is not None


@dataclass
class _Notice:
    """Keys of sub-sections are prefixed, as in 'ant_hgt.t_eff_hgt@azm10'. Values carry their line."""

    path: Path
    line: int
    entries: dict[str, tuple[str, int]] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.path}, notice at line {self.line}"

    def add(self, key: str, value: str, line: int) -> None:
        if value and self.entries.setdefault(key, (value, line))[0] != value:
            self.repeated.add(key)

    def text(self, key: str) -> str:
        """Keys that nobody reads, such as remarks and coordinated administrations, may rightly be repeated."""
        if key in self.repeated:
            raise self.error(key, "the notice gives it twice, with different values. Keep one.")
        return self.entries.get(key, ("", 0))[0]

    def label(self, key: str) -> str:
        """A name or a reference, of which the first serves."""
        return self.entries.get(key, ("", 0))[0]

    def meaning(self, key: str, codes: Mapping[str, Meaning]) -> Meaning | None:
        code = self.text(key).upper().replace(" ", "")
        if code and code not in codes:
            raise self.error(key, f"'{code[:20]}' is not known. Use one of {', '.join(codes)}.")
        return codes.get(code)

    def set_aside(self, key: str) -> None:
        self.unused.append(f"{key}={self.text(key)}")

    def error(self, key: str, problem: object) -> InputError:
        place = f"{self.path}, line {self.entries[key][1]}" if key in self.entries else self.place
        return InputError(f"{place}, {key.rpartition('.')[2]}: {problem}")

    def optional_number(self, key: str, low: float, high: float) -> float | None:
        if not (text := self.text(key)):
            return None
        try:
            value = notation.parse_number(text, "." if "." in text else ",")
        except InputError as error:
            raise self.error(key, error) from None
        if not low <= value <= high:
            raise self.error(key, f"{value:g} is out of range. Give a value from {low:g} to {high:g}.")
        return value

    def number(self, key: str, low: float, high: float) -> float:
        value = self.optional_number(key, low, high)
        if value is None:
            raise self.error(key, "the key is missing. Add it.")
        return value

    def radials(self, section: str, key: str, low: float, high: float) -> FloatArray | None:
        if not any(name.startswith(f"{section}.") for name in self.entries):
            return None
        return np.array([self.number(f"{section}.{key}@azm{a}", low, high) for a in range(0, 360, 10)])

    def angle(self, key: str, degree_digits: int) -> float:
        text = self.text(key)
        if not re.fullmatch(rf"[+-]?\d{{{degree_digits + 4}}}", text, re.ASCII):
            raise self.error(
                key, f"'{text[:60]}' is not a coordinate. Write it as +{'D' * degree_digits}MMSS."
            )
        parse = notation.parse_latitude if degree_digits == 2 else notation.parse_longitude
        try:
            return parse(text if text[0] in "+-" else f"+{text}")
        except InputError as error:
            raise self.error(key, error) from None


def _split(text: str, path: Path) -> list[_Notice]:
    notices: list[_Notice] = []
    opened: list[str] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if tag := _TAG.fullmatch(line):
            name = tag[2].lower()
            if not tag[1] and opened[:1] != [name] and len(opened) < 2:
                opened.append(name)
                notices += [_Notice(path, number)] if opened == ["notice"] else []
            elif tag[1] and opened[-1:] == [name]:
                opened.pop()
            else:
                fix = f"Close <{opened[-1].upper()}> first." if opened else "Open the section first."
                raise InputError(f"{path}, line {number}: {line[:60]} is out of place. {fix}")
        elif opened and line:
            key, has_value, value = (part.strip() for part in line.partition("="))
            if opened[0] == "notice" and not has_value:
                raise InputError(f"{path}, line {number}: '{line[:60]}' is neither a tag nor key=value.")
            radial = _RADIAL_KEY.fullmatch(key.lower())
            key = ".".join([*opened[1:], radial[1] + radial[2] if radial else key.lower()])
            if opened[0] == "notice":
                notices[-1].add(key, value, number)
            elif key == "t_num_notices" and value.lstrip("0") != str(len(notices)).lstrip("0"):
                raise InputError(
                    f"{path}, line {number}: t_num_notices is {value[:20]}, but the file has {len(notices)}. "
                    "Check that it is whole, and correct the count."
                )
    if opened:
        raise InputError(f"{path} ends inside <{opened[-1].upper()}>. The file seems cut short.")
    return notices


def notice_stations(text: str, path: Path) -> Iterator[Station | InputError]:
    """For each notice in force its station, or what is wrong with it. A later notice replaces its target."""
    in_force: dict[object, _Notice] = {}
    for notice in _split(text, path):
        in_force.pop(notice.label("t_trg_adm_ref_id"), None)
        kind = notice.label("t_notice_type").upper()
        if kind.startswith("TB") or notice.label("t_action").upper() in ("SUPPRESS", "WITHDRAW"):
            notify("notice-without-station", path=path, line=notice.line)
        else:
            identity = notice.label("t_adm_ref_id")
            in_force[identity if identity and identity not in in_force else notice.line] = notice
    for notice in in_force.values():
        check_cancel()
        try:
            yield _station(notice)
        except InputError as error:
            yield error
    if unknown := [notice for notice in in_force.values() if notice.unused]:
        keys = sorted({key for notice in unknown for key in notice.unused})
        notify("notice-system-unknown", path=path, lines=[notice.line for notice in unknown], keys=keys)


def _station(notice: _Notice) -> Station:
    service = _service(notice)
    radial_erp_dbw, erp_dbw, polarization = _radiation(notice)
    height_agl_m = notice.optional_number("t_hgt_agl", 0, 3000)
    heff_m = notice.radials("ant_hgt", "t_eff_hgt", *HEFF_RANGE_M)
    if heff_m is None and (height_agl_m is None or notice.text("t_eff_hgtmax")):
        heff_m = np.full(RADIALS, notice.number("t_eff_hgtmax", *HEFF_RANGE_M))
    return Station(
        name=notice.label("t_site_name") or notice.label("t_adm_ref_id") or f"Line {notice.line}",
        lat=notice.angle("t_lat", 2),
        lon=notice.angle("t_long", 3),
        frequency_mhz=notice.number("t_freq_assgn", *FREQUENCY_RANGE_MHZ),
        erp_dbw=erp_dbw,
        height_agl_m=height_agl_m,
        heff_m=heff_m,
        attenuation_db=np.maximum(erp_dbw - radial_erp_dbw, 0).round(9),
        ground_asl_m=notice.optional_number("t_site_alt", -500, 9000),
        polarization=polarization,
        service=service.name,
        offset_twelfths=_offset_twelfths(notice),
        precision_offset=notice.text("t_freq_stabl").upper() == "PRECISION",
        sfn=notice.text("t_sfn_id"),
        place=notice.place,
        variant=service.read_notice(notice),
    )


def _service(notice: _Notice) -> ServiceDefinition:
    by_type = defaultdict(list)
    for service in services().values():
        for kind in filter(None, (service.notice_type, *service.other_notice_types)):
            by_type[kind].append(service)
    kind = notice.text("t_notice_type").upper()
    if kind not in by_type:
        known = ", ".join(sorted(by_type))
        raise notice.error("t_notice_type", f"'{kind[:20]}' is not read. Use one of {known}.")
    sharing = by_type[kind]
    claiming = [service for service in sharing if len(sharing) == 1 or service.claims_notice(notice)]
    if len(claiming) != 1:
        names = ", ".join(service.name for service in claiming or sharing)
        raise notice.error("t_notice_type", f"the notice does not tell which of {names} it is for.")
    return claiming[0]


def _radiation(notice: _Notice) -> tuple[FloatArray, float, str]:
    """The ERP by radial and at most, both polarisations added, and the polarisation."""
    radial_w, peaks_dbw = np.zeros(RADIALS), {}
    for part in "hv":
        peak_dbw = notice.optional_number(f"t_erp_{part}_dbw", *ERP_RANGE_DBW)
        attenuation_db = notice.radials(f"ant_diagr_{part}", "t_attn", 0, 100)
        if peak_dbw is None:
            continue
        if attenuation_db is None and notice.text("t_ant_dir").upper() == "D":
            raise notice.error("t_ant_dir", f"the antenna is directional. Add <ANT_DIAGR_{part.upper()}>.")
        radial_w += from_db(peak_dbw - (np.zeros(RADIALS) if attenuation_db is None else attenuation_db))
        peaks_dbw[part.upper()] = peak_dbw
    if not peaks_dbw:
        raise InputError(f"{notice.place} has no ERP. Add t_erp_h_dbw or t_erp_v_dbw.")
    polarization = "M" if len(peaks_dbw) == 2 else next(iter(peaks_dbw))
    if (stated := notice.text("t_polar").upper()) not in ("", polarization):
        raise notice.error(
            "t_polar", f"'{stated[:20]}' does not fit the ERP keys, which mean {polarization}."
        )
    erp_dbw = 10 * math.log10(radial_w.max()) if polarization == "M" else peaks_dbw[polarization]
    return to_db(radial_w), erp_dbw, polarization


def _offset_twelfths(notice: _Notice) -> int | None:
    """An offset that is no whole twelfth earns no relief, and nor does one of a carrier that is left to drift."""
    if notice.text("t_freq_stabl").upper() == "RELAXED":
        return None
    twelfths = notice.optional_number("t_oset_v_12", -399, 399)
    if twelfths is None and (offset_khz := notice.optional_number("t_oset_v_khz", -500, 500)) is not None:
        twelfths = offset_khz / _TWELFTH_KHZ
    return round(twelfths) if twelfths is not None and abs(twelfths - round(twelfths)) < 0.1 else None
