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

    type: Text | None = Field(None, description="The maker's type of the transmitter.")
    serial_number: Text | None = Field(None, description="The transmitter's serial number.")
    registration_number: Text | None = Field(
        None, description="The number under which the authority has registered the equipment."
    )
    rated_power_w: Number | None = Field(
        None,
        gt=0,
        le=1e7,
        description="The rated output power in W; for analogue television, that of the vision.",
    )


class ItuNoticeSection(SiteTable):
    """[filing.itu_notice]: keys of the ITU notice that only the administration knows, under the ITU's names."""

    t_adm_ref_id: Text | None = Field(None, description="The administration's own reference for the station.")
    t_is_pub_req: bool | None = Field(
        None, description="Whether the ITU is asked to publish a digital station's notice."
    )
    t_spect_mask: Annotated[Literal["1", "2", "3", "N", "S"], BeforeValidator(_as_text)] | None = Field(
        None, description="The spectrum mask: 1, 2 or 3 for DAB, and N or S for digital television."
    )
    t_d_inuse: Annotated[Text, Field(pattern=r"^\d{4}-\d\d-\d\d$")] | None = Field(
        None, description="The date on which an analogue television station comes into use, as YYYY-MM-DD."
    )
    t_addr_code: Text | None = Field(
        None, description="The ITU's code of the administration's address, for analogue television."
    )


class FilingSection(SiteTable):
    """There is no key for a signature, and no name has a default."""

    applicant: Text | None = Field(
        None, description="The name of the company or person that applies for the licence."
    )
    planner: Text | None = Field(None, description="The name of the planner or the planning office.")
    planner_licence: Text | None = Field(None, description="The number of the planner's licence.")
    site_address: Text | None = Field(None, description="The address or parcel number of the site.")
    studio_address: Text | None = Field(None, description="The address of the studio.")
    service_area: Text | None = Field(None, description="The service area as the tender names it.")
    service_area_population: int | None = Field(
        None,
        ge=0,
        le=2 * 10**9,
        description="The number of people in the tender's service area, as the tender gives it.",
    )
    population_source: Text | None = Field(
        None,
        description="The source of the population figures. With [data] gazetteer it is the official one by default.",
    )
    character: Literal["local", "regional", "national"] | None = Field(
        None, description="The character of the service."
    )
    programme: Text | None = Field(None, description="The names of the programmes that the station carries.")
    other_information: Text | None = Field(
        None, description="Other information that the signal carries, such as RDS or teletext."
    )
    feed: Literal["cable", "microwave", "satellite", "off-air"] | None = Field(
        None, description="How the programme reaches the site."
    )
    feed_route: Text | None = Field(
        None, description="The route of the programme from the studio to the site."
    )
    feed_document: Text | None = Field(
        None,
        description="The licence number of a microwave link, or the measurement record of an off-air relay.",
    )
    decision_number: Text | None = Field(None, description="The number of the media authority's decision.")
    decision_date: Text | None = Field(None, description="The date of that decision, as it is to be printed.")
    contract_date: Text | None = Field(
        None, description="The date of the broadcasting contract, as it is to be printed."
    )
    contract_term: Text | None = Field(None, description="The term of the broadcasting contract.")
    emission_class: Text | None = Field(None, description="The ITU class of emission, such as 300KF8EHF.")
    antenna_type: Text | None = Field(
        None, description="The type of the antenna. The default is panel_type of [antenna.array]."
    )
    administration: Annotated[str, Field(pattern=r"^[A-Z]{1,3}$")] | None = Field(
        None, description="The ITU's symbol of the notifying administration, such as HNG."
    )
    transmitter: TransmitterSection = Field(
        default_factory=TransmitterSection, description="The main transmitter."
    )
    standby: TransmitterSection = Field(
        default_factory=TransmitterSection, description="The standby transmitter."
    )
    itu_notice: ItuNoticeSection = Field(
        default_factory=ItuNoticeSection, description="Values for keys that the ITU notice would leave empty."
    )
