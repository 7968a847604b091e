"""The plan's document while its chapters are added."""

from dataclasses import dataclass
from functools import cached_property

from geoemf.plan.api.plan import PlanResult
from geoemf.plan.calculation import Plan
from geoemf.plan.outputs.report.maps import PlanMaps
from geoemf.writers.bundle import Bundle
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.filed_notices import filed_texts
from geoemf.writers.pdf.text import Text
from geoemf.writers.pdf.translation import Wording


@dataclass(frozen=True)
class Draft:
    document: Document
    result: PlanResult
    bundle: Bundle

    @property
    def plan(self) -> Plan:
        return self.result.plan

    @cached_property
    def maps(self) -> PlanMaps:
        return PlanMaps(self.plan, self.bundle, self.wording("maps"))

    def wording(self, table: str) -> Wording:
        return self.document.say.at(f"plan.{table}")

    def chapter(self, table: str) -> Wording:
        """Start the chapter whose phrases are in this table."""
        say = self.wording(table)
        self.document.chapter(say("heading"))
        return say

    def remarks(self, *codes: str) -> list[str]:
        """What the run's notices of these codes say of the result, for the chapter that they bear on."""
        notices = (notice for notice in self.bundle.provenance.notices if notice.code in codes)
        return filed_texts(notices, self.document.say.language)

    def omission(self, code: str) -> Text:
        """What the plan had to leave out, if it did."""
        return self.wording("omissions")(code) if code in self.result.check.left_out else ""
