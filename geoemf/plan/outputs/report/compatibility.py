"""The chapters on what the station does to others: test points, intermodulation and interference caused."""

import pandas as pd

from geoemf.plan.interference.intermodulation import AERONAUTICAL, Intermodulation, Product
from geoemf.plan.outputs.report.checking import finding_sentences
from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.pdf.columns import FIELD_UNIT, Columns, grouped, tabulated
from geoemf.writers.pdf.shared_parts import filing_facts
from geoemf.writers.pdf.text import BLANK, Text, styled
from geoemf.writers.pdf.translation import Wording

_MOST_ROWS = 40


def points_compared(draft: Draft) -> None:
    say, document, table = draft.chapter("points"), draft.document, draft.bundle.tables["test_points"]
    is_compared, make = draft.plan.assignment is not None, Columns(say)
    document.paragraph(
        say("rule"),
        say("crossings") if (table["kind"] == "border").any() else "",
        say("advisory") if table["advisory"].any() else "",
        draft.omission("no_border"),
        draft.omission("outside_border"),
        "" if is_compared else say("not_compared"),
    )
    if is_compared:
        document.items(finding_sentences(draft, "test_points", "border_points"))
    document.figure(say("map"), draft.maps.points_compared())
    angles = [say.angles(lat, lon) for lat, lon in zip(table["lat"], table["lon"], strict=True)]
    table = table.assign(
        kind=table["kind"].mask(table["advisory"], "advisory"),
        lat=[latitude for latitude, _ in angles],
        lon=[longitude for _, longitude in angles],
    )
    assigned = [make.numbers("assigned_dbuvm", 2, FIELD_UNIT)] if is_compared else []
    columns = [
        make.azimuths(),
        make.words("kind", 1.75, lambda kind: say(f"kinds.{kind}")),
        make.numbers("distance_km", 3, "km"),
        make.custom("lat", str, width=1.4),
        make.custom("lon", str, width=1.4),
        *grouped(say("field"), *assigned, make.numbers("planned_dbuvm", 2, FIELD_UNIT)),
        make.margins("margin_db") if is_compared else None,
    ]
    document.table(tabulated(say("caption"), table, columns, say("margin_note") if is_compared else ""))


def programme_feed(draft: Draft) -> None:
    say, filing = draft.chapter("feed"), draft.result.site.filing
    keys = [
        "feed_route",
        *(["feed_document"] if filing.feed in ("microwave", "off-air") or filing.feed_document else []),
    ]
    system = say(f"feed.{filing.feed}") if filing.feed else BLANK
    draft.document.facts([(say.at("filing")("feed"), system), *filing_facts(say, filing, keys)])


def intermodulation(draft: Draft) -> None:
    say, document, products = draft.chapter("intermodulation"), draft.document, draft.plan.intermodulation
    radius = say.short(draft.plan.inputs.planning.choices.intermodulation.radius_km, "km")
    unlisted = say("no_stations") if draft.omission("no_stations") else ""
    if not products.product_count:
        document.paragraph(say("alone", radius=radius), unlisted)
        return
    document.paragraph(say("method", radius=radius), unlisted, leads_on=True)
    document.facts(
        [
            (
                say("carriers"),
                say.several([carrier.frequency_mhz for carrier in products.carriers], "MHz", 4),
            ),
            (say("bands"), _bands(say, products)),
            (say("products"), say.number(products.product_count)),
            (say("hits"), say.number(len(products.hits))),
        ]
    )
    document.items(finding_sentences(draft, "intermodulation"))
    if products.hits:
        _products(draft, say)


def victim_name(say: Wording, name: str) -> str:
    return name.replace(AERONAUTICAL, say.bare("aeronautical_band"))


def _bands(say: Wording, products: Intermodulation) -> Text:
    return "; ".join(
        f"{victim_name(say, band.name)} ({say.short(band.low_mhz)}–{say.short(band.high_mhz, 'MHz')})"
        for band in products.bands
    )


def _formula(say: Wording, product: Product) -> str:
    first, second, third = (say.short(carrier.frequency_mhz) for carrier in product.carriers)
    return (
        f"2 × {first} − {third}"
        if product.carriers[0] is product.carriers[1]
        else f"{first} + {second} − {third}"
    )


def _products(draft: Draft, say: Wording) -> None:
    make, table = Columns(say), draft.bundle.tables["intermodulation"]
    table = table.assign(product=[_formula(say, hit) for hit in draft.plan.intermodulation.hits])
    columns = [
        make.typed_numbers("frequency_mhz", "MHz"),
        make.words("product", 2),
        make.words("victim", 2, lambda name: victim_name(say, name)),
        make.numbers("level_dbm", 1, "dBm"),
        make.numbers("max_level_dbm", 1, "dBm"),
        make.margins("margin_db"),
    ]
    worst = table.sort_values("margin_db", kind="stable").head(_MOST_ROWS).sort_index()
    draft.document.table(tabulated(say("caption"), worst, columns, _cut_note(say, table, "intermodulation")))


def _cut_note(say: Wording, table: pd.DataFrame, name: str) -> Text:
    if len(table) <= _MOST_ROWS:
        return ""
    file = styled("code", f"{name}.csv")
    return say("worst_rows", shown=say.number(_MOST_ROWS), count=say.number(len(table)), file=file)


def interference_caused(draft: Draft) -> None:
    say, document = draft.chapter("caused"), draft.document
    if draft.plan.affected is None:
        document.paragraph(say("no_stations"))
        return
    reference = "against_assigned" if draft.plan.assignment else "against_nothing"
    document.paragraph(
        say("method"), say(reference), *map(draft.omission, ("stations_lack_heights", "no_ratio_for_others"))
    )
    if draft.plan.assignment:
        document.items(finding_sentences(draft, "interference_caused"))
    table, make = draft.bundle.tables["interference_caused"], Columns(say)
    if not len(table):
        document.paragraph(say("nobody"))
        return
    before = make.numbers("assigned_dbuvm", 2, FIELD_UNIT)
    before = before if draft.plan.assignment else before.headed(title=say("without_planned"))
    columns = [
        make.words("name", 2),
        make.typed_numbers("frequency_mhz", "MHz").headed(width=1.15),
        make.numbers("distance_km", 3, "km"),
        *grouped(say("worst_point"), make.azimuths(), make.numbers("contour_km", 3, "km")),
        *grouped(
            say("usable_field"),
            before.headed(width=1.15),
            make.numbers("planned_dbuvm", 2, FIELD_UNIT).headed(width=1.15),
        ),
        make.numbers("change_db", 2, "dB"),
    ]
    note = _cut_note(say, table, "interference_caused")
    document.table(tabulated(say("caption"), table.head(_MOST_ROWS), columns, note))
