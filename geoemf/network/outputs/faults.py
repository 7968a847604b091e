"""How the results of a run over many stations show that it is incomplete."""

from collections.abc import Sequence

import pandas as pd

from geoemf._core.locale.catalogue import figures, phrase
from geoemf.network.parts.outcomes import Fault


def fault_table(faults: Sequence[Fault]) -> dict[str, pd.DataFrame]:
    """faults.csv, which is there only if something failed."""
    return {"faults": pd.DataFrame(list(faults))} if faults else {}


def with_incomplete_notice(notice: str, faults: Sequence[Fault]) -> str:
    if not faults:
        return notice
    return figures("{} {}", phrase("label.incomplete"), notice) if notice else phrase("label.incomplete")
