"""Tables of settlements: a gazetteer to join to a layer, or places with their positions."""

import math
import re
import unicodedata
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geoemf._core.locale.catalogue import some_of
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.readers.tables.table import read_table
from geoemf.readers.vector.layer import texts

NAME_COLUMNS = (
    *("name", "név", "település", "településnév", "helység", "helység megnevezése", "settlement"),
    *("megnevezés", "town", "city", "municipality", "lau_name", "placename"),
)
POPULATION_COLUMNS = (
    *("population", "népesség", "lakónépesség", "lakosság", "lakosok", "lélekszám", "pop"),
    *("inhabitants", "residents", "lakó népesség", "people", "pop_total"),
)
CODE_COLUMNS = (
    *("ksh_code", "ksh_kód", "ksh:ref", "ref:ksh", "helység ksh kódja", "ksh", "törzsszám"),
    *("code", "kód", "lau_id", "geonameid"),
)
MOST_PEOPLE = 2e9


def read_gazetteer(path: Path, encoding: str | None = None) -> pd.DataFrame:
    """`code`, `name` and `population` (NaN if empty), once for each settlement however many rows it has."""
    columns = {"name": NAME_COLUMNS, "population": POPULATION_COLUMNS, "code": CODE_COLUMNS}
    table = read_table(path, columns, encoding)
    table.require("population", "code" if table.has("code") else "name")
    by_code: dict[str, float] = {}
    entries = []
    for row in table.rows:
        code, name = (row.text(column) if table.has(column) else "" for column in ("code", "name"))
        population = row.optional_number("population", low=0, high=MOST_PEOPLE)
        if population is None:
            continue
        if code and by_code.setdefault(_code_key(code), population) != population:
            raise row.error(
                "population",
                f"an earlier row gives {by_code[_code_key(code)]:.0f} for the code {code}. "
                "Give the whole settlement's population on each of its rows.",
            )
        entries.append((_code_key(code), name, population))
    return pd.DataFrame(entries, columns=["code", "name", "population"]).drop_duplicates()


def with_gazetteer(settlements: gpd.GeoDataFrame, gazetteer: pd.DataFrame, path: Path) -> gpd.GeoDataFrame:
    """Settlements with the gazetteer's populations, matched by code, or else by a name that it has once."""
    names, codes = settlements["name"].map(_name_key), settlements["code"].map(_code_key)
    entries = gazetteer.assign(key=gazetteer["name"].map(_name_key))
    by_code = entries[entries["code"] != ""].drop_duplicates("code").set_index("code").reindex(codes)
    by_name = entries[entries["key"] != ""].drop_duplicates("key", keep=False).set_index("key").reindex(names)
    coded_names = by_code["key"].fillna("").to_numpy()
    is_comparable = (coded_names != "") & names.isin(set(entries["key"]) - {""}).to_numpy()
    if is_comparable.any() and (coded_names == names.to_numpy())[is_comparable].mean() < 0.5:
        by_code = by_name  # the two files number their settlements in different ways
    population = by_code["population"].to_numpy(float)
    population = np.where(np.isnan(population), by_name["population"].to_numpy(float), population)
    is_missed = np.isnan(population)
    if len(settlements) and is_missed.all():
        raise InputError(
            f"{path}: none of the settlements ({some_of(settlements['name'], 3)}) is in the gazetteer. "
            "Check that both have the same codes or names."
        )
    if is_missed.any():
        names_missed = settlements["name"][is_missed]
        notify("not-in-gazetteer", file=path.name, count=len(names_missed), names=names_missed)
    return settlements.assign(
        population=np.where(is_missed, settlements["population"], population),
        name=settlements["name"].where(names != "", by_code["name"].fillna("").to_numpy()),
    )


def populations_of(layer: pd.DataFrame) -> FloatArray:
    """A layer's `population` column as numbers. NaN where it is empty, unreadable or impossible."""
    if "population" in layer and pd.api.types.is_numeric_dtype(layer["population"]):
        population = layer["population"].to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        population = np.array([parse_population(text) for text in texts(layer, "population")], dtype=float)
    population[~((population >= 0) & (population <= MOST_PEOPLE))] = np.nan
    return population


def parse_population(text: str) -> float:
    """People from a layer's text, such as "12345", "12 345", "12,345", "~500" or "830 (2011)", or NaN."""
    digits = re.sub(r"^(?:~|≈|ca\.?|kb\.?) ?| ?(?:fő|\(\d{4}\))$", "", text.strip())
    if re.fullmatch(r"[1-9]\d{0,2}(?:[\s.,'’]\d{3}){1,3}", digits):
        return float(re.sub(r"\D", "", digits))
    return float(digits.replace(",", ".")) if re.fullmatch(r"\d{1,12}(?:[.,]\d+)?", digits) else math.nan


def _code_key(code: str) -> str:
    return code.strip().lstrip("0").casefold()  # spreadsheets drop leading zeros


def _name_key(name: str) -> str:
    """Accents stay: Komló and Kömlő are two places."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())
