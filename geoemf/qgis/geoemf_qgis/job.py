"""One job, run by geoemf's own Python through its public names.

The job is a line of JSON on standard input, and is cancelled when that closes. Events go out as lines of JSON.
"""

import json
import math
import os
import sys
import threading
import warnings
from typing import Any

import geoemf

_POWER_KEYS = ("erp_w", "erp_kw", "erp_dbw", "eirp_w", "power_w", "power_dbm", "transmitters")
_PLACE_KEYS = ("lat", "lon", "x", "y", "crs", "ground_asl_m")


def _send(event: str, **content: Any) -> None:
    print(json.dumps({"event": event, **content}), flush=True)


def _progress(step: str, share: float) -> None:
    _send("progress", step=step, share=share)


def _site(job: dict[str, Any]) -> geoemf.Site:
    """What was given in the dialog prevails over the site file."""
    tables = {name: table for name, table in job["tables"].items() if table}
    if not job["site_file"]:
        return geoemf.Site.from_dict(tables)
    site = geoemf.load_site(job["site_file"])
    if "dtm" in tables.get("data", {}):
        tables["data"] = dict.fromkeys(("dtm_crs", "dtm_unit", "dtm_geoid_m")) | tables["data"]
    if "antenna" in tables:
        if len(site.antennas) > 1:
            raise geoemf.InputError(
                f"{site.source} has {len(site.antennas)} antennas. Change them there, and leave the antenna's "
                "fields empty here."
            )
        replaced = {
            "erp_w": _POWER_KEYS,
            "frequency_mhz": ("channel",),
            "height_agl_m": ("height_above_roof_m",),
        }
        dropped = [old for key in tables["antenna"] for old in replaced.get(key, ())]
        tables["antenna"] = dict.fromkeys(dropped) | tables["antenna"]
    if "site" in tables:
        site = _freed_from_its_place(site)
        tables["site"] = dict.fromkeys(_PLACE_KEYS) | tables["site"]
    if layers := [key for key, value in tables.get("data", {}).items() if isinstance(value, dict)]:
        site = site.replace(data=dict.fromkeys(layers))  # or the old layer's columns and filter would stay
    return site.replace(**tables) if tables else site


def _freed_from_its_place(site: geoemf.Site) -> geoemf.Site:
    """An assignment stays where it was. Heights that were stated for the old place cannot serve the new one."""
    on_this_mast = [antenna for antenna in site.antennas if antenna.lat is None]
    if site.plan.heff15_m is not None or any(antenna.ground_asl_m is not None for antenna in on_this_mast):
        raise geoemf.InputError(
            f"{site.source} states heff15_m or an antenna's ground_asl_m, which hold only at its own place. "
            "Remove them, or leave the mast's position empty."
        )
    assigned, place = site.plan.assigned, site.location
    if assigned is None or assigned.lat is not None:
        return site
    ground_asl_m = place.ground_asl_m if assigned.ground_asl_m is None else assigned.ground_asl_m
    return site.replace(plan={"assigned": {"lat": place.lat, "lon": place.lon, "ground_asl_m": ground_asl_m}})


def _heights(job: dict[str, Any]) -> dict[str, Any]:
    terrain = geoemf.Terrain.open(job["dtm"], crs=job["dtm_crs"])
    heights = geoemf.effective_heights(terrain, **job["arguments"])
    columns = zip(
        heights.azimuth_deg.tolist(), heights.heff15_m.tolist(), heights.heffd_m.tolist(), strict=True
    )
    radials = [
        [azimuth, *(None if math.isnan(m) else round(m, 1) for m in both)] for azimuth, *both in columns
    ]
    return {"radials": radials, "warnings": [notice.text() for notice in heights.notices]}


def _results(job: dict[str, Any], cancel: threading.Event) -> dict[str, Any]:
    jobs: dict[str, Any] = {
        "plan": geoemf.compute_plan,
        "coverage": geoemf.compute_coverage,
        "exposure": geoemf.assess_exposure,
    }
    result = jobs[job["command"]](_site(job), progress=_progress, cancel=cancel)
    preview = geoemf.preview_results(result, language=job["language"])
    geoemf.write_results(
        result, job["out"], language=job["language"], report=job["report"], progress=_progress, cancel=cancel
    )
    return {key: preview[key] for key in ("title", "verdict", "facts", "warnings")}


def _wait_for_the_end(cancel: threading.Event) -> None:
    """Not by `sys.stdin`, whose lock would hold up the interpreter's exit."""
    while os.read(0, 1):
        pass
    cancel.set()


def main() -> None:
    warnings.simplefilter("ignore", geoemf.GeoemfWarning)  # they are sent with the result
    job, cancel = json.loads(sys.stdin.buffer.readline()), threading.Event()
    threading.Thread(target=_wait_for_the_end, args=[cancel], daemon=True).start()
    try:
        _send("done", **(_heights(job) if job["command"] == "heff" else _results(job, cancel)))
    except (geoemf.GeoemfError, OSError) as error:
        _send("error", text=str(error))


if __name__ == "__main__":
    main()
