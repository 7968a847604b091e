"""The site file as a JSON Schema, for editors, forms and the manual's table of keys."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from geoemf._core.notation import parse_latitude, parse_longitude
from geoemf.site.model import Site

# A key's name ends in its unit. The longest ending counts.
_UNITS = {
    "lat": "°", "lon": "°", "deg": "°", "x": "unit of crs", "y": "unit of crs",
    "m": "m", "km": "km", "m2": "m²", "km2": "km²", "wavelengths": "wavelengths",
    "hz": "Hz", "khz": "kHz", "mhz": "MHz", "us": "µs", "ns": "ns", "twelfths": "1/12 of the line frequency",
    "w": "W", "kw": "kW", "dbw": "dBW", "dbm": "dBm", "db": "dB", "dbi": "dBi", "dbd": "dBd", "dbc": "dBc",
    "dbuvm": "dB(µV/m)", "vm": "V/m", "wm2": "W/m²", "percent": "%", "db_per_100m": "dB/100 m",
    "delta_n": "N-units/km", "n0": "N-units",
}  # fmt: skip
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
# A key that is needed, unless its table has this other one.
_STANDS_IN = {"lat": "x", "lon": "y", "frequency_mhz": "channel"}


def site_schema() -> dict[str, Any]:
    """Describe the site file.

    Returns
    -------
    dict
        A JSON Schema of draft 2020-12. Every key has a ``description``, and every number a ``unit``, which is
        ``"1"`` for a count or a ratio. Numbers are JSON's own here, though a file may also give them as text.
    """
    schema = Site.model_json_schema(schema_generator=_AsTyped)
    for table in (schema, *schema["$defs"].values()):
        table.pop("description", None)  # the docstrings of classes are for developers
        for key, entry in table.get("properties", {}).items():
            if unit := _unit(key, entry):
                entry["unit"] = unit
        for key in list(table.get("required", ())):
            if (other := _STANDS_IN.get(key)) in table["properties"]:
                table["required"].remove(key)
                table.setdefault("allOf", []).append({"anyOf": [{"required": [key]}, {"required": [other]}]})
    return {"$schema": _AsTyped.schema_dialect, **schema, "title": "geoemf site file"}


def _unit(key: str, entry: JsonSchemaValue) -> str | None:
    if not _holds_numbers(entry):
        return None
    endings = [ending for ending in _UNITS if f"_{key}".endswith(f"_{ending}")]
    return _UNITS[max(endings, key=len)] if endings else "1"


def _holds_numbers(entry: Any) -> bool:
    if not isinstance(entry, dict):
        return False
    inner = [
        *entry.get("anyOf", ()),
        *entry.get("prefixItems", ()),
        entry.get("items"),
        entry.get("additionalProperties"),
    ]
    return entry.get("type") in ("number", "integer") or any(map(_holds_numbers, inner))


class _AsTyped(GenerateJsonSchema):
    """Pydantic describes a value after its checks. This adds the short forms that a file may use."""

    def generate(self, schema: Any, mode: Any = "validation") -> JsonSchemaValue:
        return _with_standard_bounds(super().generate(schema, mode))

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # TOML has no null: a key is left out

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().default_schema(schema)
        return {key: value for key, value in described.items() if key != "default" or value not in (None, [])}

    def function_plain_schema(self, schema: Any) -> JsonSchemaValue:
        given = schema.get("json_schema_input_schema")
        return (given and self.generate_inner(given)) or {"type": "string"}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        checked = super().function_before_schema(schema)
        if schema["function"]["function"] in (parse_latitude, parse_longitude):
            return {"anyOf": [checked, {"type": "string"}]}
        if checked.get("type") == "array":  # one value stands for a list
            return {"anyOf": [checked.get("items") or checked["prefixItems"][0], checked]}
        if "$ref" in checked and schema["function"]["function"].__name__ == "_path_or_table":
            return {"anyOf": [{"type": "string", "format": "path"}, checked]}
        return checked


def _with_standard_bounds(entry: Any) -> Any:
    """Pydantic leaves its own names for the bounds of a number that has a validator."""
    if isinstance(entry, dict):
        return {_BOUNDS.get(key, key): _with_standard_bounds(value) for key, value in entry.items()}
    return [_with_standard_bounds(value) for value in entry] if isinstance(entry, list) else entry
