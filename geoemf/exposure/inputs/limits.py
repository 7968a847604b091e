"""Limits by name or from a user's file, and tables of measured values."""

from collections.abc import Sequence
from pathlib import Path

from geoemf._core.run.provenance import notify
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC, SENSITIVE, LimitClasses
from geoemf.exposure.limits.catalogue import bundled_limits, bundled_names, completed
from geoemf.exposure.limits.far_field import LimitClass
from geoemf.exposure.limits.model import MHZ_PER_UNIT, QUANTITIES, LimitSet
from geoemf.exposure.limits.sums import Reading
from geoemf.exposure.notes import warning
from geoemf.readers.buildings.uses import split_use
from geoemf.readers.tables.column_names import plain_name
from geoemf.readers.tables.table import Row, read_table
from geoemf.site.model import Site
from geoemf.site.toml_file import read_toml

_FREQUENCY_COLUMNS = {f"frequency_{unit.lower()}": mhz for unit, mhz in MHZ_PER_UNIT.items()}
_ALIASES = {
    "name": ("place", "point", "hely", "pont"),
    **{
        f"frequency_{unit}": (f"frekvencia_{unit}", f"f_{unit}", f"freq_{unit}", unit)
        for unit in ("hz", "khz", "ghz")
    },
    "e_vm": ("e", "field_vm", "E (V/m)", "térerősség (V/m)"),
    "h_am": ("H (A/m)",),
    "b_ut": ("B (µT)", "B (uT)"),
    "s_wm2": ("density_wm2", "S (W/m2)", "S (W/m²)"),
}
_LARGEST_VALUE = 1e12


def read_limits(reference: str | Path, place: str = "", encoding: str | None = None) -> LimitSet:
    """A bundled set by its name, or a user's TOML file. `place` starts the message if it is neither."""
    try:
        if isinstance(reference, str):
            return bundled_limits(reference)
        require_file(reference, "file of limits")
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
    limits = read_toml(reference, LimitSet, encoding)
    for key in ("extends", "sensitive", "occupational", "stricter_for_homes"):
        if name := getattr(limits, key):
            read_limits(name, f"{reference}, {key}")
    if limits.name in bundled_names():
        raise InputError(f"{reference}: name = '{limits.name}' belongs to a bundled set. Choose another.")
    own = completed(limits, reference.name)
    return own if own.source else own.model_copy(update={"source": f"the user's file {reference.name}"})


def _frequency_mhz(row: Row) -> float:
    given = [column for column in _FREQUENCY_COLUMNS if row.text(column)]
    if len(given) != 1:
        raise InputError(f"{row.place}: give the frequency in just one of {', '.join(_FREQUENCY_COLUMNS)}.")
    mhz_per_unit = _FREQUENCY_COLUMNS[given[0]]
    return row.number(given[0], 0, 300_000 / mhz_per_unit) * mhz_per_unit


def read_readings(path: Path, encoding: str | None = None) -> dict[str, list[Reading]]:
    """Measured or supplied RMS values, a row for each source, grouped by the name of their place."""
    require_file(path, "table of measured values")
    columns = {column: _ALIASES.get(column, ()) for column in ("name", *_FREQUENCY_COLUMNS, *QUANTITIES)}
    table = read_table(path, columns, encoding)
    places: dict[str, list[Reading]] = {}
    name, spellings = "", dict[str, str]()
    if unused := table.unused_headers:
        notify("readings-columns-unknown", file=table.place, columns=unused)
    for row in table.rows:
        name = row.text("name") or name  # people name a place once, on its first row
        name = spellings.setdefault(plain_name(name), name)  # a second spelling must not split its sum
        cells = {quantity: row.optional_number(quantity, 0, _LARGEST_VALUE) for quantity in QUANTITIES}
        values = {quantity: value for quantity, value in cells.items() if value is not None}
        if not values:
            raise InputError(f"{row.place} has no value. Fill in one of: {', '.join(QUANTITIES)}.")
        places.setdefault(name, []).append(Reading(_frequency_mhz(row), values, row.place))
    if not places:
        raise InputError(f"{path} has no rows. Add one for each frequency that was measured.")
    return places


def site_limit_classes(site: Site, frequencies_mhz: Sequence[float]) -> LimitClasses:
    """The classes that [exposure] asks for, each checked to cover the frequencies."""
    options, notes = site.exposure, []

    def read(key: str, reference: str | Path) -> LimitSet:
        limits = read_limits(reference, f"{site.source}, [exposure] {key}", site.data.encoding)
        try:
            LimitClass(key, (limits,)).density_limits(frequencies_mhz)
        except InputError as error:
            raise InputError(f"{site.source}, [exposure] {key}: {error}") from None
        return limits

    general = read("limits", options.limits)
    if options.judge_by == "body-average" and not general.allows_body_average:
        raise InputError(
            f"{site.source}, [exposure] judge_by: {general.name} is not known to allow the average over a body. "
            "Remove the key, or give a file of your own with allows_body_average = true."
        )
    classes = {PUBLIC: LimitClass(PUBLIC, (general,))}
    if sensitive := options.sensitive_limits or general.sensitive:
        classes[SENSITIVE] = LimitClass(
            SENSITIVE, _with_sensitive((general, read("sensitive_limits", sensitive)))
        )
    by_use: dict[str, str] = {}
    for use, reference in options.limits_by_use.items():
        limits = read(f"limits_by_use.{use}", reference)
        name = f"use-{use.strip().casefold()}"
        by_use |= {word: name for word, _ in split_use(use)}
        classes[name] = LimitClass(name, _with_sensitive((limits,)))
    if options.occupational_limits:
        classes[OCCUPATIONAL] = LimitClass(
            OCCUPATIONAL, (read("occupational_limits", options.occupational_limits),)
        )
    elif general.occupational:
        try:
            classes[OCCUPATIONAL] = LimitClass(OCCUPATIONAL, (read("limits", general.occupational),))
        except InputError:
            notes.append(warning("no-occupational-limits", limits=general.occupational))
    return LimitClasses(classes, by_use, split_use, tuple(notes))


def _with_sensitive(sets: tuple[LimitSet, ...]) -> tuple[LimitSet, ...]:
    """A set that comes in two classes, named for one kind of place, means its stricter class."""
    return (*sets, bundled_limits(sets[-1].sensitive)) if sets[-1].sensitive else sets
