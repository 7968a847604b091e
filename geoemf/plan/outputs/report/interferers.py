"""The table of the interferers that count, in the chapter on the service contour."""

from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.pdf.columns import FIELD_UNIT, Columns, grouped, tabulated
from geoemf.writers.pdf.text import joined


def interferers(draft: Draft) -> None:
    if not draft.plan.interferers:
        return
    say, document = draft.wording("interferers"), draft.document
    strongest = draft.plan.inputs.planning.values.summation.strongest
    document.heading(say("heading"))
    document.paragraph(say("method", strongest=say.number(strongest)), leads_on=True)
    make = Columns(say)
    at_the_edge = [
        make.numbers("edge_azimuth_deg", 0, "°").headed(width=0.9),
        make.numbers("erp_dbw", 1, "dBW").headed(width=0.75),
        make.numbers("heff15_m", 0, "m").headed(width=0.7),
        make.words("kind", 1.95, lambda kind: say(f"kinds.{kind}")),
        make.numbers("protection_ratio_db", 1, "dB").headed(width=1.05),
        make.numbers("discrimination_db", 1, "dB").headed(width=1.15),
        make.numbers("nuisance_dbuvm", 2, FIELD_UNIT).headed(width=1.3),
    ]
    columns = [
        make.words("name", 2.25),
        make.typed_numbers("frequency_mhz", "MHz").headed(width=1.05),
        make.words("polarization", 0.7),
        make.numbers("distance_km", 1, "km").headed(width=1.1),
        make.numbers("bearing_deg", 0, "°").headed(width=0.85),
        *grouped(say("at_the_edge"), *at_the_edge),
    ]
    note = joined([say("note"), say("location_margin") if draft.plan.service.digital else ""], " ")
    document.table(tabulated(say("caption"), draft.bundle.tables["interferers"], columns, note))
