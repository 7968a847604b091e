"""Finds the services, and joins their data files into one set of planning values."""

import functools
from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import ModelWrapValidatorHandler, PrivateAttr, create_model, model_validator

from geoemf._core.locale.catalogue import catalogue, languages
from geoemf._core.registry import SERVICES
from geoemf.services.definition import Header, ServiceDefinition
from geoemf.services.values import COMMON_TABLES, Channels, Group, PlanningValues
from geoemf.site.section import SiteTable
from geoemf.site.services import shipped_tables


@functools.cache
def services() -> dict[str, ServiceDefinition]:
    """Every service by name: one for each module here that has a data file of the same name."""
    return {
        name: _definition(name)(Header.model_validate(file["service"]))
        for name, file in SERVICES.data.items()
    }


def _definition(name: str) -> type[ServiceDefinition]:
    for member in vars(SERVICES.module(name)).values():
        if (
            isinstance(member, type)
            and issubclass(member, ServiceDefinition)
            and vars(member).get("name") == name
        ):
            return member
    raise TypeError(
        f'The module beside {SERVICES.path(name)} needs a ServiceDefinition with name = "{name}".'
    )


def find_service(name: str) -> ServiceDefinition:
    """The service of exactly this name. Any other name is an InputError."""
    return services()[SERVICES.checked(name)]


def in_band(name: str, frequency_mhz: float) -> bool:
    return find_service(name).in_band(frequency_mhz)


def usual_service(frequency_mhz: float) -> str | None:
    """The service that this frequency most often carries."""
    bands = ((name, service.usual_mhz) for name, service in services().items())
    return next((name for name, band in bands if band and band[0] <= frequency_mhz <= band[1]), None)


def idle_plan_keys(name: str) -> list[str]:
    """The keys of [plan] that other services heed, and this one does not."""
    keys = dict.fromkeys(key for service in services().values() for key in service.plan_keys)
    return [key for key in keys if key not in find_service(name).plan_keys]


def _overlaid(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlaid(base.get(key), value) for key, value in changes.items()}


def _dotted_keys(table: Any, prefix: str = "") -> Iterator[str]:
    for key, value in table.items() if isinstance(table, dict) else ():
        yield f"{prefix}{key}"
        yield from _dotted_keys(value, f"{prefix}{key}.")


class ValuesFile(SiteTable):
    """A user's file, which needs only the tables and keys that differ from the shipped ones."""

    format: Literal[1] = 1
    _given: frozenset[str] = PrivateAttr(default=frozenset())

    @model_validator(mode="wrap")
    @classmethod
    def _over_the_shipped_values(cls, changes: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        tables = dict(shipped_tables())
        for name, table in changes.items():
            tables[name] = _overlaid(tables.get(name), table)
            if isinstance(table, dict):  # a changed table no longer carries the shipped source's authority
                source = {
                    language: catalogue(language)["label.planners_own_values"] for language in languages()
                }
                standing = {"source": source, "verified": False, "print_seen": None}
                tables[name] |= {key: table.get(key, value) for key, value in standing.items()}
        file = validate(tables)
        file._given = frozenset(_dotted_keys(changes))
        return file

    def planning_values(self) -> PlanningValues:
        return PlanningValues({name: table for name, table in self if isinstance(table, Group)}, self._given)


@functools.cache
def values_file() -> type[ValuesFile]:
    """The schema of a file of planning values, with the tables of every service."""
    kinds = dict(COMMON_TABLES)
    for service in services().values():
        kinds |= dict.fromkeys(service.header.channels, Channels) | dict(service.tables)
    fields: dict[str, Any] = {name: (kind, ...) for name, kind in kinds.items()}
    return create_model("ValuesFile", __base__=ValuesFile, **fields)


@functools.cache
def shipped_values() -> PlanningValues:
    return values_file().model_validate({}).planning_values()
