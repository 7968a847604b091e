"""The facts that a plan's report leaves as dotted lines, and the keys of the site file that give them."""

from collections.abc import Iterator
from dataclasses import dataclass

from geoemf.plan.api.plan import PlanResult

_FACTS_BESIDE_THE_FORM = (
    *("applicant", "planner", "planner_licence"),
    *("service_area", "service_area_population", "studio_address"),
)
# For each value of the form that is not a key of [filing] by its own name.
_SITE_KEYS = {
    "ground_asl_m": "[site] ground_asl_m",
    "channel": "[[antenna]] frequency_mhz",
    "offset_twelfths": "[plan] offset_twelfths",
    "rated_power_w": "[filing.transmitter] rated_power_w",
    **dict.fromkeys(("output_power_w", "system_gain_dbd"), "[[antenna]] gain_dbd"),
    **dict.fromkeys(
        ("panel_directions_deg", "power_split_percent", "panel_gain_dbd", "bays"), "[antenna.array]"
    ),
    **dict.fromkeys(
        ("other_loss_db", "feeder_type", "feeder_length_m", "feeder_loss_db"), "[antenna.feeder]"
    ),
    "service_population": "[data] settlements",
}


@dataclass(frozen=True)
class Blank:
    """`fact` is the key of a value of the form's `item`; with no item it is a key of [filing]."""

    fact: str
    site_key: str
    item: str = ""


def blanks(result: PlanResult) -> list[Blank]:
    return [*_beside_the_form(result), *_in_the_form(result)]


def blank_keys(result: PlanResult) -> list[str]:
    """The keys that would fill every blank, each once."""
    unnamed = [] if "name" in result.site.location.model_fields_set else ["[site] name"]
    return [*unnamed, *dict.fromkeys(blank.site_key for blank in blanks(result))]


def _beside_the_form(result: PlanResult) -> Iterator[Blank]:
    site, facts = result.site, list(_FACTS_BESIDE_THE_FORM)
    if "feed_document" in result.check.missing_facts:
        facts.append("feed_document")
    if result.plan.population is not None and not (site.data.gazetteer or site.is_fetched("population")):
        facts.append("population_source")
    yield from (Blank(fact, f"[filing] {fact}") for fact in facts if getattr(site.filing, fact) in (None, ""))
    if any(not point.address for point in result.plan.reference_points):
        yield Blank("addresses", "[[plan.reference_point]] address")


def _in_the_form(result: PlanResult) -> Iterator[Blank]:
    for item, entries in result.form.items():
        for entry in entries:
            if entry.value in (None, "") and entry.applies:
                table, _, key = entry.key.partition("_")
                is_equipment = table in ("transmitter", "standby")
                own_key = f"[filing.{table}] {key}" if is_equipment else f"[filing] {entry.key}"
                yield Blank(entry.key, _SITE_KEYS.get(entry.key, own_key), item)
