"""[filing]: facts that only the planner knows. What is not given stays blank in every document."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from geoemf.site.section import Number, SiteTable


def _as_text(value: Any) -> Any:
    """Serial numbers and dates are often typed without quotes."""
    is_unquoted = isinstance(value, int | datetime.date) and not isinstance(value, bool)
    return str(value) if is_unquoted else value


Text = Annotated[str, BeforeValidator(_as_text)]


class TransmitterSection(SiteTable):
    """[filing.transmitter] and [filing.standby]."""

    type: Text | None = None
    serial_number: Text | None = None
    registration_number: Text | None = None
    rated_power_w: Number | None = Field(None, gt=0, le=1e7)


class FilingSection(SiteTable):
    """There is no key for a signature, and no name has a default."""

    applicant: Text | None = None
    planner: Text | None = None
    planner_licence: Text | None = None
    site_address: Text | None = None
    studio_address: Text | None = None
    service_area: Text | None = None
    service_area_population: int | None = Field(None, ge=0, le=2 * 10**9)
    character: Literal["local", "regional", "national"] | None = None
    programme: Text | None = None
    other_information: Text | None = None
    feed: Literal["cable", "microwave", "satellite", "off-air"] | None = None
    feed_route: Text | None = None
    feed_document: Text | None = None  # a link's licence number, or a relay's measurement record
    decision_number: Text | None = None
    decision_date: Text | None = None
    contract_date: Text | None = None
    contract_term: Text | None = None
    emission_class: Text | None = None
    antenna_type: Text | None = None
    administration: Annotated[str, Field(pattern=r"^[A-Z]{1,3}$")] | None = None  # ITU symbol, such as HNG
    transmitter: TransmitterSection = Field(default_factory=TransmitterSection)
    standby: TransmitterSection = Field(default_factory=TransmitterSection)
