"""docs/site-keys.md, from the site file's schema."""

import json
from collections.abc import Iterator
from typing import Any

import geoemf

_HEAD = """# Keys of the site file

This page lists every key. [The site file](site-file.md) explains how the file is laid out, and each topic's page
explains how its keys work together. `scripts/make-reference` makes this page from `geoemf schema`.
"""
_KINDS = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "true or false",
    "object": "table",
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_SHARED = {"LayerSource": "A layer given as a table"}


def site_keys_page() -> str:
    schema = geoemf.site_schema()
    sections = list(_sections("The top of the file", "", schema, schema["$defs"]))
    for name, title in _SHARED.items():
        sections += _sections(title, "", schema["$defs"][name], schema["$defs"])
    return "\n".join([_HEAD, *sections])


def _forms(entry: dict[str, Any]) -> list[dict[str, Any]]:
    own = {key: value for key, value in entry.items() if key != "anyOf"}
    return (
        [form for option in entry["anyOf"] for form in _forms(option | own)] if "anyOf" in entry else [entry]
    )


def _sections(title: str, path: str, table: dict[str, Any], tables: dict[str, Any]) -> Iterator[str]:
    rows = [f"## {title}\n", "| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    within = {}
    for key, entry in table["properties"].items():
        forms = _forms(entry)
        default = f"`{json.dumps(entry['default'], ensure_ascii=False)}`" if "default" in entry else ""
        values = ", or ".join(dict.fromkeys(_value(form) for form in forms))
        cells = [
            f"`{key}`",
            values,
            "needed" if key in table.get("required", ()) else default,
            entry.get("description", ""),
        ]
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        for form in forms:
            name = (form.get("items") or form).get("$ref", "").rpartition("/")[2]
            if name and name not in _SHARED:
                within[key] = name, "items" in form
    yield "\n".join(rows) + "\n"
    for key, (name, is_list) in within.items():
        header = f"`[[{path}{key}]]`" if is_list else f"`[{path}{key}]`"
        yield from _sections(header, f"{path}{key}.", tables[name], tables)


def _value(form: dict[str, Any]) -> str:
    if "$ref" in form:
        return "[table](#a-layer-given-as-a-table)" if form["$ref"].endswith("LayerSource") else "table"
    if "enum" in form or "const" in form:
        return ", ".join(f"`{choice}`" for choice in form.get("enum", [form.get("const")]))
    if form.get("type") == "array":
        return "a list"
    if form.get("format") == "path":
        return "path"
    bounds = " and ".join(f"{sign} {form[key]:g}" for key, sign in _BOUNDS.items() if key in form)
    has_unit = form.get("type") in ("number", "integer") and form.get("unit", "1") != "1"
    kind = form["unit"] if has_unit else _KINDS.get(form.get("type", ""), "text")
    return f"{kind} ({bounds})" if bounds else kind
