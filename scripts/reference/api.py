"""docs/api.md, from the docstrings of the public names, which are in NumPy's style."""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import geoemf
from geoemf.inputs import p1546_curves
from geoemf.propagation import p1546, p1812

_HEAD = """# API reference

These are all of geoemf's public names. [Python](python.md) shows how they work together. `scripts/make-reference` makes
this page from the docstrings.
"""
_METHODS = {
    "Site": ("from_dict", "replace", "to_toml"),
    "Terrain": ("open", "heights_m"),
    "InputCache": ("in_use",),
    "Notice": ("text",),
}
_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises", "Warns")


def public_objects() -> Iterator[tuple[str, Any]]:
    """Each public function, class and method, by its full name."""
    for module in (geoemf, p1546, p1812, p1546_curves):
        for name in sorted(module.__all__, key=str.lower):
            found = getattr(module, name)
            if inspect.isclass(found) or inspect.isfunction(found):
                yield f"{module.__name__}.{name}", found
            for method in _METHODS.get(name, ()):
                yield f"{module.__name__}.{name}.{method}", getattr(found, method)


def parameters_of(found: Any) -> list[inspect.Parameter]:
    """Those that a caller gives. Of classes, only the propagation models' settings are made by hand."""
    is_setting = dataclasses.is_dataclass(found) and found.__module__.startswith("geoemf.propagation")
    if inspect.isclass(found) and not is_setting:
        return []
    return [one for one in inspect.signature(found).parameters.values() if one.name != "self"]


def sections_of(found: Any) -> dict[str, str]:
    """A docstring's parts by their headings. The opening text has none."""
    opening, *rest = _HEADING.split(inspect.getdoc(found) or "")
    return {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))


def api_page() -> str:
    return "\n".join([_HEAD, *(_entry(name, found) for name, found in public_objects())])


def _entry(name: str, found: Any) -> str:
    parts = [f"## `{name}`"]
    if parameters := [one.replace(annotation=one.empty) for one in parameters_of(found)]:
        signature = re.sub(r"=<[^>]*>|=\w+\([^)]*\)", "=…", str(inspect.Signature(parameters)))
        parts.append(f"`{name.rpartition('.')[2]}{signature}`")
    for heading, text in sections_of(found).items():
        if heading:
            parts.append(f"**{heading}**")
        is_example = text.lstrip().startswith(">>>")
        parts.append(
            _items(text) if heading in _LISTS else textwrap.indent(text, "    ") if is_example else text
        )
    return "\n\n".join(part.rstrip().replace("``", "`") for part in parts) + "\n"


def _items(text: str) -> str:
    lines = []
    for head, body in re.findall(r"^(\S.*)\n?((?: +.*\n?)*)", text, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        meaning = " ".join(body.split())
        lines.append(f"- `{name}`" + (f" ({kind})" if kind else "") + (f": {meaning}" if meaning else ""))
    return "\n".join(lines)
