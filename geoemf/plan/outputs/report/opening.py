"""The cover, the methods, and the chapters on the assignment and the site."""

from collections.abc import Iterator

from geoemf._core.units import from_db
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.assignment.assigned import Assignment
from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.pdf.columns import FIELD_UNIT
from geoemf.writers.pdf.shared_parts import COVER_FACTS, filing_facts, signature
from geoemf.writers.pdf.text import BLANK, Text, joined
from geoemf.writers.pdf.translation import Wording, given


def subtitle(say: Wording, result: PlanResult) -> Text:
    service = result.plan.service
    channel = say("channel", name=service.channel.name) if service.channel and service.channel.name else ""
    return joined([service.title(say.language), say.short(service.frequency_mhz, "MHz"), channel], ", ")


def _power(say: Wording, erp_dbw: float) -> str:
    return f"{say.number(erp_dbw, 2, 'dBW')} ({say.short(float(f'{from_db(erp_dbw - 30):.4g}'), 'kW', 9)})"


def cover(draft: Draft) -> None:
    say, document, station = draft.wording("cover"), draft.document, draft.plan.station
    served = draft.bundle.summary["contours"]["service"]
    document.facts(
        [
            *filing_facts(say, draft.result.site.filing, COVER_FACTS),
            (say("position"), say.position(station.lat, station.lon)),
            (say("erp"), _power(say, station.erp_dbw)),
            (say("height_agl"), say.short(station.height_agl_m, "m")),
            (say("area"), say.number(served["area_km2"], 2, "km²")),
            (
                say("people"),
                say("not_known") if served["population"] is None else say.people(served["population"]),
            ),
        ]
    )
    signature(document, [say("drawn_up_by")])
    document.page_break()
    document.add("contents", title=say("contents"))


def methods(draft: Draft) -> None:
    say = draft.wording("methods")
    draft.document.preface(say("heading"))
    draft.document.paragraph(say("introduction"), leads_on=True)
    draft.document.items(_methods(draft, say))


def _methods(draft: Draft, say: Wording) -> Iterator[Text]:
    plan, service = draft.plan, draft.plan.service
    yield joined([say("propagation", curves=say(plan.inputs.model.curves.source)), *_sea(draft, say)], " ")
    if terrain := plan.inputs.terrain:
        yield joined([say("terrain"), say("surface_model") if terrain.is_surface_model else ""], " ")
    yield say("contours")
    summation = plan.inputs.planning.values.summation
    common = {
        "count": say.number(summation.strongest),
        "time": say.short(summation.tropospheric_time_percent),
    }
    if service.digital:
        yield say("power_sum", margin=say.number(service.digital.location_margin_db, 2, "dB"), **common)
    else:
        yield say("multiplication", sigma=say.short(service.sigma_db, "dB"), **common)
    if draft.bundle.credits:
        yield say("credits", credits=say.credits(draft.bundle.credits))
    yield say("verified" if all(group.verified for group in plan.value_groups.values()) else "unverified")


def _sea(draft: Draft, say: Wording) -> Iterator[Text]:
    if curves := draft.plan.sea_curves:
        kind = "warm" if draft.plan.inputs.model.is_warm_sea else "cold"
        yield say("sea", kind=say(f"sea_kinds.{kind}"), curves=say(curves))
    else:
        yield say("no_sea")
    yield from draft.remarks("undeclared-sea", "sea-cut-off", "sea-mask-unused")


def starting_data(draft: Draft) -> None:
    say, filing, document = draft.chapter("start"), draft.result.site.filing, draft.document
    label, people = say.at("filing"), filing.service_area_population
    document.facts(
        [
            *filing_facts(say, filing, ["service_area"]),
            (label("service_area_population"), BLANK if people is None else say.people(people)),
            (label("character"), say(f"character.{filing.character}") if filing.character else BLANK),
            *filing_facts(say, filing, ["studio_address"]),
            (label("feed"), say(f"feed.{filing.feed}") if filing.feed else BLANK),
            (say("service"), subtitle(draft.document.say, draft.result)),
            *_reception(draft, say),
        ]
    )
    document.heading(say("assignment"))
    if draft.plan.assignment:
        document.facts(_assignment(say, draft.plan.assignment))
    else:
        document.paragraph(draft.omission("no_assignment"))


def _reception(draft: Draft, say: Wording) -> Iterator[tuple[Text, Text]]:
    service, choices = draft.plan.service, draft.plan.inputs.planning.choices
    if service.tv_system:
        yield say("tv_system"), service.tv_system
    if needs := service.digital:
        yield (
            say("reception"),
            say(f"receptions.{service.reception}", locations=say.short(needs.locations_percent)),
        )
        yield say("modulation"), choices.modulation or say("reference_modulation")
        yield say("carrier_to_noise"), say.short(needs.carrier_to_noise_db, "dB", 2)
    if choices.sfn:
        yield say("sfn"), choices.sfn
    yield say("emin"), say.short(service.emin_dbuvm, FIELD_UNIT)


def _assignment(say: Wording, assignment: Assignment) -> Iterator[tuple[Text, Text]]:
    stated, station = assignment.stated, assignment.station
    as_planned = say("as_planned", value=say.short(station.frequency_mhz, "MHz"))
    yield (
        say("frequency"),
        as_planned if stated.frequency_mhz is None else say.short(stated.frequency_mhz, "MHz"),
    )
    yield say("position"), say.position(station.lat, station.lon)
    yield say("erp"), _power(say, station.erp_dbw)
    if stated.polarization:
        yield say("polarization"), say(f"polarizations.{stated.polarization}")
    if stated.height_agl_m is not None:
        yield say("height_agl"), say.short(stated.height_agl_m, "m")
    if stated.max_heff_m is not None:
        yield say("max_heff"), say.short(stated.max_heff_m, "m")
    yield say("assigned_heights"), say(f"height_sources.{assignment.height_source}")
    sectors: list[Text] = [
        f"{say.short(sector.from_deg, '°')}–{say.short(sector.to_deg, '°')}: "
        + "–".join(map(say.short, dict.fromkeys((sector.least_db, sector.most_db))))
        + "\N{NO-BREAK SPACE}dB"
        for sector in stated.restrictions
    ]
    listed = say("restricted_by_radial") if stated.attenuation_db and any(stated.attenuation_db) else ""
    yield say("restrictions"), joined([*sectors, listed], "; ") or say("unrestricted")


def site(draft: Draft) -> None:
    say, figures = draft.chapter("site"), draft.bundle.summary["station"]
    latitude, longitude = say.angles(figures["lat"], figures["lon"])
    ground_m = figures["ground_asl_m"]
    draft.document.facts(
        [
            (say("site_name"), given(draft.document.site_name)),
            *filing_facts(say, draft.result.site.filing, ["site_address"]),
            (say("latitude"), f"{latitude} ({say.number(figures['lat'], 6, '°')})"),
            (say("longitude"), f"{longitude} ({say.number(figures['lon'], 6, '°')})"),
            (say("ground_asl"), BLANK if ground_m is None else say.number(ground_m, 1, "m")),
            (say("height_agl"), say.short(figures["height_agl_m"], "m")),
            (say("max_heff"), say.number(figures["max_heff15_m"], 1, "m")),
        ]
    )
