"""The planning values of a site."""

from geoemf.services.planning import Planning
from geoemf.services.values import PlanningValues, shipped_values
from geoemf.site.model import Site
from geoemf.site.toml_file import read_toml


def site_planning(site: Site) -> Planning:
    """The planning values, with the user's changes, and the choices of [plan]."""
    path = site.plan.values
    return Planning(
        read_toml(path, PlanningValues, site.data.encoding) if path else shipped_values(), site.plan
    )
