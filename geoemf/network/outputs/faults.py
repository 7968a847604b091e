"""How the results of a run over many stations show that it is incomplete."""

from collections.abc import Sequence

import pandas as pd

from geoemf.network.parts.outcomes import Fault


def fault_table(faults: Sequence[Fault]) -> dict[str, pd.DataFrame]:
    """faults.csv, which is there only if something failed."""
    return {"faults": pd.DataFrame(list(faults))} if faults else {}


def with_incomplete_notice(notice: str, faults: Sequence[Fault]) -> str:
    return " ".join(filter(None, ["INCOMPLETE: see faults.csv." if faults else "", notice]))
