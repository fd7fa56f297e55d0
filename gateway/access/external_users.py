"""A user as LDAP or CAS describes them."""

from collections.abc import Mapping
from dataclasses import dataclass

NAME_ATTRIBUTES = ("displayname", "cn")


@dataclass(frozen=True, slots=True)
class Person:
    origin: str
    name: str
    attributes: Mapping[str, list[str]]
    """By their names in lower case."""

    @property
    def full_name(self) -> str:
        found = (value for name in NAME_ATTRIBUTES for value in self.attributes.get(name, ()))
        return next(found, "")
