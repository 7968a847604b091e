"""The chapter on the effective heights, and on which of them coverage uses."""

from collections.abc import Sequence

import numpy as np

from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.pdf.columns import Columns, tabulated
from geoemf.writers.pdf.document import ReportTable
from geoemf.writers.pdf.text import Text, joined
from geoemf.writers.pdf.translation import Wording

_STAND_IN, _MAST = "*", "†"


def effective_heights(draft: Draft) -> None:
    say, heights, document = draft.chapter("heights"), draft.plan.heights, draft.document
    document.paragraph(say("heff15"), say("heffd"), say("stand_in"))
    document.paragraph(
        say(f"rules.{heights.rule}"),
        _why(draft, say),
        say("farthest", distance=say.number(heights.target.farthest_km, 1, "km"))
        if heights.target.source == "target_area"
        else "",
        say("from_authority") if heights.heff15_source == "authority" else "",
        draft.omission("no_terrain"),
        draft.omission("heffd_incomplete"),
        *draft.remarks("heffd-beyond-15-km", "heffd-favours-hills", "heffd-steps"),
    )
    document.table(_table(draft, say).folded())


def _why(draft: Draft, say: Wording) -> Text:
    if draft.result.site.plan.height_rule != "auto":
        return say("chosen")
    trial_km = draft.plan.heights.trial_km
    return say("auto", least=say.number(trial_km.min(), 1), most=say.number(trial_km.max(), 1, "km"))


def _table(draft: Draft, say: Wording) -> ReportTable:
    heights, table, make = draft.plan.heights, draft.bundle.tables["radials"], Columns(say)

    def marked(name: str, decimals: int, mark: str, is_marked: Sequence[bool]) -> list[str]:
        return [
            mark * each + say.number(value, decimals)
            for value, each in zip(table[name], is_marked, strict=True)
        ]

    is_stand_in = heights.target.is_stand_in.tolist()
    is_mast = (heights.is_mast_height & np.isfinite(heights.heffd_m)).tolist()
    table = table.assign(
        target_km=marked("target_km", 3, _STAND_IN, is_stand_in), heffd_m=marked("heffd_m", 1, _MAST, is_mast)
    )
    has_both = heights.heff15_source == "authority" and draft.plan.inputs.terrain
    columns = [
        make.azimuths(),
        make.numbers("heff15_m", 1, "m"),
        make.numbers("dtm_heff15_m", 1, "m") if has_both else None,
        make.custom("target_km", str, "km"),
        make.custom("heffd_m", str, "m"),
    ]
    notes = [
        say("stand_in_note", mark=_STAND_IN) if any(is_stand_in) else "",
        say("mast_note", mark=_MAST) if any(is_mast) else "",
    ]
    return tabulated(say("caption"), table, columns, joined(notes, " "))
