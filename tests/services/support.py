"""Protection ratios between two stations, and ITU notices, for the tests of the services."""

import numpy as np

from geoemf.services.inputs.planning import read_values
from geoemf.services.planning import Planning
from geoemf.services.protection import Emissions, protection_ratios
from geoemf.services.registry import shipped_values
from geoemf.services.station import Station
from geoemf.site.tables.plan import PlanSection

NONE = (-np.inf, -np.inf)


def planning(values=None, **choices):
    return Planning(read_values(values) if values else shipped_values(), PlanSection.model_validate(choices))


def _station(given, **defaults):
    return given if isinstance(given, Station) else Station("", 0, 0, erp_dbw=0, **defaults | given)


def ratios_between(rules, wanted, other):
    """Each station is a Station, or its keys. The wanted one has the plan's service unless it names another."""
    wanted = _station(wanted, service=rules.choices.service)
    return protection_ratios(wanted, Emissions.of([_station(other)], rules), rules)


def ratios_db(choices, wanted, other):
    """Steady and tropospheric."""
    ratios = ratios_between(planning(**choices), wanted, other)
    return ratios.steady_db[0], ratios.tropospheric_db[0]


def bare_ratios_db(rules, wanted, other):
    """Tropospheric and steady, before any location margin: as the standards' tables give them."""
    ratios = ratios_between(rules, wanted, other)
    needs = rules.service_of(_station(wanted, service=rules.choices.service)).digital
    margin_db = needs.location_margin_db if needs else 0
    return round(ratios.tropospheric_db[0] - margin_db, 6), round(ratios.steady_db[0] - margin_db, 6)


def section(name, key, values, digits=1):
    lines = (f"{key}@azm{10 * radial:0{digits}}={value}" for radial, value in enumerate(values))
    return "\n".join([f"<{name}>", *lines, f"</{name}>"])


def notice(*sections, **changes):
    keys = {
        "t_notice_type": "T01",
        "t_site_name": "Hegy",
        "t_freq_assgn": "91.400",
        "t_long": "+0170743",
        "t_lat": "+485109",
        "t_polar": "V",
        "t_erp_v_dbw": "27.0",
        "t_eff_hgtmax": "33",
    } | changes
    return "\n".join(
        ["<NOTICE>", *(f"{key} = {value}" for key, value in keys.items()), *sections, "</NOTICE>"]
    )


def notices(*bodies):
    return "\n".join(
        [
            "A comment",
            "<HEAD>",
            "t_adm=CZE",
            "</HEAD>",
            *bodies,
            "<TAIL>",
            f"t_num_notices={len(bodies)}",
            "</TAIL>",
        ]
    )
