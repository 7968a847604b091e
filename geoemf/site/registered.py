"""Keys whose values are the names in a registry."""

from dataclasses import dataclass
from typing import Any

from pydantic_core import CoreSchema, core_schema

from geoemf._core.registry import Registry


@dataclass(frozen=True)
class NameIn:
    """`Annotated[str, NameIn(registry)]` is checked, and shown in the schema, as a `Literal` of its names."""

    registry: Registry

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.literal_schema(list(self.registry.data))
