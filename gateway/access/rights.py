"""The rights that exist, and what each implies."""

from dataclasses import dataclass

from gateway.model.sets import SOURCES, within

ADMIN = "admin"
GATEWAY_RIGHTS = (
    ADMIN,
    "accounts",
    "groups",
    "mappings",
    "dictionaries",
    "collections",
    "sources",
    "settings",
    "audit",
)
LEVELS = ("view", "edit", "manage")
"""The rights on a collection or source, weakest first."""


@dataclass(frozen=True, slots=True, order=True)
class Holder:
    """Somebody who can be granted a right."""

    kind: str
    """``user``, ``group`` or ``range``."""
    name: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


@dataclass(frozen=True, slots=True, order=True)
class Grant:
    holder: Holder
    right: str
    spec: str = ""
    """The set of the collection or source. Empty for a right over the whole gateway."""

    def gives(self, right: str, spec: str = "") -> bool:
        """Whether `right` on `spec` follows from this grant, by inheritance and implication too."""
        if self.right == ADMIN:
            return right in GATEWAY_RIGHTS or right in LEVELS
        if right not in LEVELS:
            return right == self.right
        if self.right in LEVELS:
            return within(spec, self.spec) and LEVELS.index(self.right) >= LEVELS.index(right)
        return self.right == ("sources" if within(spec, SOURCES) else "collections")
