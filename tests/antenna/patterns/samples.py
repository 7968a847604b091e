"""One panel, written in every format by that format's own rules."""

import json

import numpy as np

from tests.antenna.builders import DEGREES, horizontal_db, msi, rows, vertical_db

SIGNED = np.arange(-179.0, 181)


def ratios(attenuation_db):
    return 10 ** (-attenuation_db / 20)


def nsma_cuts(level=np.negative, polarization="V/V"):
    cuts = (("H", horizontal_db(SIGNED)), ("V", vertical_db(-SIGNED)))
    heading = "PATCUT:,{}\nPOLARI:,{}\nNUPOIN:,360\nFSTLST:,-179,180\n"
    return "".join(heading.format(name, polarization) + rows(SIGNED, level(cut), ",") for name, cut in cuts)


def nsma(units="DBI/DBR", body=None):
    body = body or "PATFRE:,300\n" + nsma_cuts()
    return f"REVNUM:,TIA/EIA-804-B\nMODNUM:,Panel\nGUNITS:,{units}\nMDGAIN:,16\n{body}ENDFIL:,EOF\n"


def radio_mobile(count=720):
    levels = -np.concatenate([horizontal_db(DEGREES), vertical_db(DEGREES - 90)])
    return "".join(f"{level:.4f}\n" for level in levels[:count])


def splat_az():
    return "30\n" + rows(DEGREES, ratios(horizontal_db(DEGREES + 30)))


def splat_el(tilt="0 0"):
    return f"{tilt}\n" + rows(np.arange(-10, 91), ratios(vertical_db(np.arange(-10, 91))))


def edx(unit=1):
    level, up = (ratios if unit == 1 else np.negative), np.arange(90, -91, -1)
    horizontal, vertical = (
        rows(DEGREES, level(horizontal_db(DEGREES)), ", "),
        rows(up, level(vertical_db(-up)), ", "),
    )
    return f"'Panel', 16.0, {unit}\n{horizontal}999\n1, 181\n30,\n{vertical}"


def plain():
    cells = zip(DEGREES, horizontal_db(DEGREES), vertical_db(DEGREES), strict=True)
    return "angle,horizontal_db,vertical_db\n" + "".join(f"{a:g},{h:.4f},{v:.4f}\n" for a, h, v in cells)


def ngmn(system="SPCS_CW", steps=(2, 10), is_listed=False):
    start = 0 if system in ("SPCS_Polar", "SPCS_Geo") else -90
    theta, phi = np.meshgrid(np.arange(0, 181, steps[0]) + start, np.arange(0, 360, steps[1]), indexing="ij")
    down = {"SPCS_Polar": theta - 90, "SPCS_Geo": 90 - theta}.get(system, theta)
    loss = horizontal_db(-phi if system in ("SPCS_Polar", "SPCS_CCW") else phi) + vertical_db(down)
    columns = {"MagAttenuationCo": loss, "MagAttenuationCr": loss + 20}
    document = {"Antenna_Model": "Panel", "Coordinate_System": system, "Gain": {"value": 16, "unit": "dBi"}}
    if is_listed:
        columns |= {"Theta": theta, "Phi": phi}
    else:
        document |= {
            "Theta_Sampling": [start, steps[0], start + 180],
            "Phi_Sampling": [0, steps[1], 360 - steps[1]],
        }
    data = np.column_stack([column.flatten() for column in columns.values()]).round(4).tolist()
    return json.dumps(document | {"Data_Set_Row_Structure": list(columns), "Data_Set": data})


EVERY_FORMAT = {
    "MSI": msi(),
    "NSMA": nsma(),
    "Radio Mobile": radio_mobile(),
    "EDX": edx(),
    "CSV": plain(),
    "NGMN": ngmn(),
}
