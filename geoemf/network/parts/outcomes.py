"""What a run says of its parts: which failed, what they warned of, and how many were already there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.network.parts.store import Arrays, Note, PartStore, Receipt

_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class Fault:
    """Why a run is incomplete. `message` begins with the file and row, or the area."""

    kind: Literal["left-out", "partial"]
    message: str


def first_messages(faults: Sequence[Fault]) -> list[str]:
    """As many as are worth reading in a terminal."""
    rest = [f"… and {len(faults) - _FAULTS_SHOWN:,} more."] if len(faults) > _FAULTS_SHOWN else []
    return [*(fault.message for fault in faults[:_FAULTS_SHOWN]), *rest]


@dataclass(frozen=True)
class Refusal:
    """A part whose inputs are at fault. It is not kept, so the next run tries again."""

    problem: str


def attempt(store: PartStore, key: str, calculate: Callable[[], tuple[Arrays, Note]]) -> Receipt | Refusal:
    """Bad input stops only its own part."""
    try:
        return store.ensure(key, calculate)
    except InputError as error:
        return Refusal(str(error))


@dataclass
class Ledger:
    """Collects over the stages of one run, in an order that does not depend on which part finished first."""

    faults: list[Fault] = field(default_factory=list)
    receipts: list[Receipt] = field(default_factory=list)

    def enter(self, outcomes: Sequence[Receipt | Refusal], places: Sequence[str]) -> dict[int, Receipt]:
        """Record one stage, and give the receipts by position. Notices that differ only in figures or lists merge."""
        receipts: dict[int, Receipt] = {}
        alike: dict[tuple[str, ...], list[tuple[str, Notice]]] = {}
        for index, (outcome, place) in enumerate(zip(outcomes, places, strict=True)):
            if isinstance(outcome, Refusal):
                self.faults.append(Fault("left-out", f"{place}: {outcome.problem}"))
                continue
            receipts[index] = outcome
            for notice in outcome.notices:
                words = [value for value in notice.values.values() if isinstance(value, str)]
                alike.setdefault((notice.code, *words), []).append((place, notice))
        for (place, notice), *others in alike.values():
            notify(
                "in-several-parts" if others else "in-one-part", place=place, notice=notice, more=len(others)
            )
        self.receipts += receipts.values()
        return receipts

    def nothing_done_error(self, table: object, what: str) -> InputError:
        """For a run in which every row failed."""
        if not self.faults:
            return InputError(f"{table} lists no {what}. Add a row for each.")
        return InputError(
            "\n".join([f"{table}: no {what} could be calculated.", *first_messages(self.faults)])
        )

    @property
    def parts(self) -> "Parts":
        reused = sum(receipt.is_reused for receipt in self.receipts)
        return Parts(frozenset(receipt.key for receipt in self.receipts), len(self.receipts) - reused, reused)


@dataclass(frozen=True)
class Parts:
    """The parts of a run, and how many of them it had to calculate."""

    keys: frozenset[str]
    calculated: int
    reused: int
