"""Users' TOML files, validated, with messages that name the line, the key, the value and the fix."""

import json
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from geoemf._core.run.provenance import notify
from geoemf._core.text_files import decode, read_bytes
from geoemf.errors import InputError
from geoemf.site.section import UnknownKeyError

Model = TypeVar("Model", bound=BaseModel)

_DECLARED_ENCODING = re.compile(rb"^[ \t]*encoding[ \t]*=[ \t]*[\"']([\w-]+)", re.MULTILINE)
_LOCAL_NUMBER = re.compile(r"(\s*\w+\s*=\s*)([+−-]?\d[\d.,\u00a0\u202f ]*\d|−\d)(\s*(?:#.*)?)")
_LOOSE_ANGLE = re.compile(r'(\s*(?:lat|lon)\s*=\s*)"?([^"#\\]+(?:"[^"#\\]*)?)(?:"\s*)?(#.*)?')
_GROUPED_WATTS = re.compile(r"\s*\w+_w\s*=\s*([1-9]\d{0,2}\.\d\d0)\s*(?:#.*)?")
_QUOTED = re.compile(r'"([^"]*)"')
_MOST_REPAIRS = 200
_SYNTAX_HELP = 'Write key = value, with text in straight quotes ("text") and numbers with no unit.'
_TYPE_ADVICE = {
    "model_type": "give a table of keys here.",
    "tuple_type": "give a list in square brackets.",
    "list_type": "give a list in square brackets.",
    "string_type": "give text in quotes.",
    "float_type": "give a number.",
    "finite_number": "NaN and infinity are refused: give a finite number.",
}


def read_toml(path: Path, model: type[Model], encoding: str | None = None) -> Model:
    """Read and validate a file. Paths in it are relative to its folder."""
    tables, lines = read_tables(path, encoding)
    return validated(model, tables, path.parent, str(path), lines)


def read_tables(path: Path, encoding: str | None = None) -> tuple[dict[str, Any], list[str]]:
    """A file's tables, unchecked, and its lines."""
    content = read_bytes(path)
    declared = _DECLARED_ENCODING.search(content)
    lines = decode(content, path, encoding or (declared[1].decode() if declared else None)).split("\n")
    _warn_of_grouped_watts(lines, path)
    return _parse(lines, path)[0], lines


def validated(model: type[Model], tables: Any, folder: Path, source: str, lines: Sequence[str] = ()) -> Model:
    """Check the tables. An error names the `source`, and the line where their text is known."""
    try:
        return model.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        problems = error.errors(include_url=False)
        # A list whose item failed is also reported as too short.
        problems = [problem for problem in problems if problem["type"] != "too_short"] or problems
        raise InputError("\n".join(_describe(problem, source, lines) for problem in problems[:8])) from None


def _warn_of_grouped_watts(lines: list[str], path: Path) -> None:
    """To TOML 1.000 is one, and to much of Europe a thousand."""
    for number, line in enumerate(lines, 1):
        if watts := _GROUPED_WATTS.fullmatch(line):
            notify(
                "grouped-watts",
                file=path,
                line=number,
                typed=watts[1],
                read_w=float(watts[1]),
                meant=watts[1].replace(".", ""),
            )


def mended_lines(lines: list[str], path: Path) -> list[str]:
    """A file's lines as strict TOML."""
    return _parse(lines, path)[1]


def _parse(lines: list[str], path: Path) -> tuple[dict[str, Any], list[str]]:
    """Parse, mending on the way the lines that are not TOML but can mean only one thing."""
    mended = list(lines)
    for _ in range(_MOST_REPAIRS):
        try:
            return tomllib.loads("\n".join(mended) + "\n"), mended
        except tomllib.TOMLDecodeError as error:
            located = re.search(r" \(at line (\d+), column \d+\)", str(error))
            if not located:
                raise InputError(f"{path}: {error}. A quote or a bracket may be left open.") from None
            index = min(int(located[1]), len(lines)) - 1
            if (line := _mend(mended[index])) == mended[index]:
                raise InputError(
                    f"{path}, line {index + 1}: {str(error)[: located.start()]} in "
                    f"'{lines[index].strip()[:80]}'. {_SYNTAX_HELP}"
                ) from None
            mended[index] = line
        except (RecursionError, ValueError):
            raise InputError(f"{path} holds a value that is too long or too deeply nested.") from None
    raise InputError(f"{path} has over {_MOST_REPAIRS} lines that are not TOML. {_SYNTAX_HELP}")


def _mend(line: str) -> str:
    """Quote an angle or a number in local notation, and take a Windows path's backslashes literally."""
    if number := _LOCAL_NUMBER.fullmatch(line):
        return f'{number[1]}"{number[2]}"{number[3]}'
    if angle := _LOOSE_ANGLE.fullmatch(line):
        return angle[1] + json.dumps(angle[2].strip(), ensure_ascii=False) + (angle[3] or "")
    if re.search(r'\\"[^"#,]*"', line):  # an escaped quote, as in seconds of arc
        return line
    return _QUOTED.sub(lambda text: _with_slashes(text[0]), line).replace("\u00a0", " ")


def _with_slashes(quoted: str) -> str:
    """A network share keeps the two that it begins with."""
    return re.sub(r"\\+", "/", re.sub(r'^"\\{2,}', '"//', quoted))


def _describe(problem: ErrorDetails, source: str, lines: Sequence[str]) -> str:
    # Pydantic adds the names of a union's branches to the location.
    keys = [key for key in problem["loc"] if isinstance(key, int) or re.fullmatch(r"[\w ]+", key)]
    cause = problem.get("ctx", {}).get("error")
    value = problem["input"]
    line = _line_of([*keys, cause.key] if isinstance(cause, UnknownKeyError) else keys, lines)
    place = f"{source}, line {line}" if line else source
    if problem["type"] == "missing":
        absent = f"'{keys[-1]}'" if len(keys) > 1 else f"the section or key '{keys[-1]}'"
        return f"{place}: {_key_name(keys[:-1], is_table=True)}{absent} is missing. Add it."
    message = str(cause) if cause else _TYPE_ADVICE.get(problem["type"])
    message = message or re.sub(r"^(Input|Tuple|List|String) ", "it ", problem["msg"]) + "."
    if isinstance(value, dict):
        return f"{place}: {_key_name(keys, is_table=True)}{message}"
    shown = f"a list of {len(value)}" if isinstance(value, list | tuple) else repr(value)[:80]
    if problem["type"] == "greater_than" and isinstance(value, int | float) and value < 0:
        message = f"it cannot be negative: {message}"
    return f"{place}: {_key_name(keys, is_table=False)} = {shown}: {message}"


def _key_name(keys: Sequence[int | str], *, is_table: bool) -> str:
    """Such as '[[antenna]] 2, erp_w'."""
    if not keys:
        return ""
    first, *rest = keys
    if rest and isinstance(rest[0], int):
        name = f"[[{first}]] {rest[0] + 1}"
        rest = rest[1:]
    else:
        name = f"[{first}]" if rest or is_table else str(first)
    if inner := "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in rest).lstrip("."):
        name += f" {inner}" if name.endswith("]") else f", {inner}"
    return f"{name}: " if is_table else name


def _line_of(keys: Sequence[int | str], lines: Sequence[str]) -> int | None:
    """The line that sets the longest leading part of a key path."""
    table: list[int | str] = []
    counts: dict[tuple[int | str, ...], int] = {}
    best_line, best_length = None, 0
    for number, line in enumerate(lines, 1):
        if header := re.match(r"\s*(\[\[?)\s*([^\W\d][\w.]*)\s*\]", line):
            table = []
            names = header[2].split(".")
            for depth, name in enumerate(names, 1):
                table.append(name)
                if header[1] == "[[" and depth == len(names):
                    counts[tuple(table)] = counts.get(tuple(table), -1) + 1
                if tuple(table) in counts:
                    table.append(counts[tuple(table)])
            here = table
        elif assignment := re.match(r"\s*([\w.-]+)\s*=", line):
            here = [*table, *assignment[1].split(".")]
        else:
            continue
        if len(here) > best_length and here == list(keys[: len(here)]):
            best_line, best_length = number, len(here)
    return best_line
