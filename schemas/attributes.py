"""The attribute schema: a library's tree of attributes and their Dublin Core roles."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from schemas.errors import GatewayError, nearest
from schemas.record import Record, Value
from schemas.roles import ROLES


class SchemaError(GatewayError):
    """An attribute schema breaks a rule, or lacks the attribute that was asked for."""


@dataclass(frozen=True, slots=True)
class Attribute:
    """One field of a library's records."""

    id: str
    """What stored values refer to. It never changes, so a rename rewrites no record."""
    name: str
    """What people type: in mappings, queries and column headings."""
    parent: str | None = None
    """The id of the attribute above."""
    role: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    """Display names by language code."""

    def label(self, lang: str = "en") -> str:
        """The label in `lang`, else in English, else in any language, else the name."""
        labels = self.labels
        return labels.get(lang) or labels.get("en") or next(iter(labels.values()), self.name)


class AttributeSchema:
    """An immutable, checked tree of attributes."""

    def __init__(self, attributes: Iterable[Attribute]) -> None:
        self._by_id: dict[str, Attribute] = {}
        self._by_name: dict[str, Attribute] = {}
        self._by_role: dict[str, Attribute] = {}
        for attribute in attributes:
            self._admit(attribute)
        spoken = {attribute.id: self._spoken_role(attribute) for attribute in self}
        self.roles: Mapping[str, str] = {id_: role for id_, role in spoken.items() if role}
        """The role that each attribute speaks with, by id. Local attributes are absent."""
        self.elements: Mapping[str, str] = {
            id_: ROLES[role].element for id_, role in self.roles.items()
        }
        """Likewise, the element of simple Dublin Core."""

    def _admit(self, attribute: Attribute) -> None:
        if attribute.id in self._by_id or attribute.name.casefold() in self._by_name:
            raise SchemaError(f"There is already an attribute {attribute.name!r}.")
        if (role := attribute.role) is not None:
            if role not in ROLES:
                raise SchemaError(f"There is no role {role!r}. {nearest(role, ROLES)}")
            if holder := self._by_role.get(role):
                raise SchemaError(
                    f"The role {role!r} cannot belong to both {holder.name!r} and "
                    f"{attribute.name!r}. Take it from one of them first."
                )
            self._by_role[role] = attribute
        self._by_id[attribute.id] = self._by_name[attribute.name.casefold()] = attribute

    def _spoken_role(self, attribute: Attribute) -> str | None:
        return next((each.role for each in self.lineage(attribute) if each.role), None)

    def __iter__(self) -> Iterator[Attribute]:
        return iter(self._by_id.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AttributeSchema) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self._by_id))

    def get(self, attribute_id: str) -> Attribute | None:
        return self._by_id.get(attribute_id)

    def find(self, name: str) -> Attribute | None:
        """The attribute called `name`, in any letter case."""
        return self._by_name.get(name.casefold())

    def named(self, name: str) -> Attribute:
        """Like `find`, but a missing attribute is an error that names the nearest."""
        if attribute := self.find(name):
            return attribute
        hint = nearest(name, (each.name for each in self))
        raise SchemaError(f"There is no attribute {name!r}. {hint}")

    def lineage(self, attribute: Attribute) -> list[Attribute]:
        """`attribute` and its ancestors, nearest first."""
        line = [attribute]
        while (parent_id := line[-1].parent) is not None:
            parent = self._by_id.get(parent_id)
            if parent is None:
                raise SchemaError(f"The parent of {line[-1].name!r} does not exist.")
            if parent in line:
                raise SchemaError(f"The attribute {parent.name!r} cannot be beneath itself.")
            line.append(parent)
        return line

    def for_role(self, role: str) -> Attribute | None:
        """Where values of `role` are filed: its own attribute, else its element's."""
        return self._by_role.get(role) or self._by_role.get(ROLES[role].element)

    def values(self, record: Record, *roles: str) -> list[Value]:
        """The values that speak with exactly one of `roles`, in the record's order."""
        spoken = self.roles.get
        return [value for value in record.values if spoken(value.attribute) in roles]

    def has_title(self, record: Record) -> bool:
        """A quicker `title`, for asking of every record. Mappings give the title first."""
        for value in record.values:  # noqa: SIM110 - a generator would cost more than the test
            if self.elements.get(value.attribute) == "title":
                return True
        return False

    def title(self, record: Record) -> str | None:
        """The record's first title, or failing that its first alternative title."""
        titles = self.values(record, "title") or self.values(record, "alternative")
        return titles[0].text if titles else None


DEFAULT_ATTRIBUTES = AttributeSchema(
    Attribute(
        id=role.name,
        name=role.name,
        parent=None if role.is_element else role.element,
        role=role.name,
        labels={"en": role.label, "pl": role.polish_label},
    )
    for role in ROLES.values()
)
