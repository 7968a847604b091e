"""All that a program can rely on, as a list of names. It uses public names only, so it runs on any release.

To record a release, install it and run `python surface.py > surface.txt` in a folder of its inputs.
"""

import dataclasses
import inspect
import json
import tempfile
import typing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pydantic
import typer

import geoemf
from geoemf.cli.app import app
from geoemf.inputs import p1546_curves
from geoemf.propagation import p1546, p1812


def commands(command=None, words="geoemf"):
    command = command or typer.main.get_command(app)
    yield f"command {words}"
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        names = (
            [f"argument {arguments.index(one) + 1}"] if one in arguments else one.opts + one.secondary_opts
        )
        yield from (f"command {words} {name}" for name in names)
        if not one.required:
            yield f"command {words} runs without {names[0]}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{words} {name}")


def calls():
    found = {f"geoemf.{name}": getattr(geoemf, name) for name in dir(geoemf)}
    found |= {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (p1546, p1812)
        for name in module.__all__
    }
    found |= {f"geoemf.Terrain.{name}": getattr(geoemf.Terrain, name) for name in ("open", "heights_m")}
    found["geoemf.inputs.p1546_curves.read_curves"] = p1546_curves.read_curves
    for name, one in found.items():
        yield f"name {name}"
        if inspect.isclass(one) and issubclass(one, Exception):
            yield from (f"name {name} is a {base.__name__}" for base in one.__mro__[1:-2])
        elif inspect.isroutine(one) or (dataclasses.is_dataclass(one) and "propagation" in name):
            for position, parameter in enumerate(inspect.signature(one).parameters.values(), 1):
                place = f" at {position}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else ""
                yield f"call {name} takes {parameter.name}{place}"
                if parameter.default is not parameter.empty:
                    yield f"call {name} runs without {parameter.name}"


def site_keys(table, path=""):
    for name, field in table.model_fields.items():
        yield f"key {path}{field.alias or name}"
        for inner in _tables_in(field.annotation):
            yield from site_keys(inner, f"{path}{field.alias or name}.")


def _tables_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        return [annotation]
    return [table for inner in typing.get_args(annotation) for table in _tables_in(inner)]


def results(parts):
    """One of each kind, from the inputs in the working folder."""
    path = {"lat": 47.02, "lon": 19.03}
    raster = {"radius_km": 2, "resolution_m": 200}
    return {
        "plan": geoemf.compute_plan("plan.toml"),
        "optimise": geoemf.optimise_plan("plan.toml"),
        "coverage": geoemf.compute_coverage("plan.toml", **raster),
        "exposure": geoemf.assess_exposure("exposure.toml"),
        "network": geoemf.compute_network("stations.csv", parts=parts / "n", dtm="terrain", **raster),
        "network-exposure": geoemf.assess_network_exposure(
            "antennas.csv", parts=parts / "e", buildings="buildings.geojson"
        ),
        "distance": geoemf.compute_distance("exposure.toml"),
        "heff": geoemf.effective_heights("terrain", height_agl_m=30, **path),
        "profile": geoemf.study_path("plan.toml", **path),
        "pattern": geoemf.inspect_antenna("plan.toml"),
        "limits": geoemf.judge_readings("limits.toml", "readings.csv"),
    }


def attributes(value, path, depth=2):
    fields = [field.name for field in dataclasses.fields(value)]
    for name in sorted({*fields, *dir(type(value))}):
        if not name.startswith("_"):
            yield f"attribute {path}.{name}"
            if depth > 1 and name in fields and dataclasses.is_dataclass(getattr(value, name)):
                yield from attributes(getattr(value, name), f"{path}.{name}", depth - 1)


def outputs(folder, command):
    for path in sorted(folder.iterdir()):
        yield f"file {command}/{path.name}"
        if path.suffix == ".csv":
            yield from (f"column {command}/{path.name} {name}" for name in pd.read_csv(path, nrows=0))
        elif path.suffix == ".gpkg":
            yield from (f"layer {command} {name}" for name in gpd.list_layers(path)["name"])
    yield from _keys(json.loads((folder / "summary.json").read_text(encoding="utf-8")), f"summary {command} ")


def _keys(value, path):
    if isinstance(value, list):
        yield from (key for entry in value for key in _keys(entry, path))
    elif isinstance(value, dict) and not path.endswith("inputs."):
        for name, entry in value.items():
            yield path + name
            yield from _keys(entry, f"{path}{name}.")


def surface(scratch):
    names = [*commands(), *calls(), *site_keys(type(geoemf.load_site("plan.toml")))]
    for number, (command, result) in enumerate(results(scratch).items()):
        names += attributes(result, command)
        if number < 6:
            geoemf.write_results(result, scratch / command, report=False)
            names += outputs(scratch / command, command)
    return list(dict.fromkeys(names))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(*surface(Path(folder)), sep="\n")
