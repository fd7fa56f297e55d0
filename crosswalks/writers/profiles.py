"""Writers of formats that an aggregator takes only if a record meets its requirements."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import ClassVar

from crosswalks.writers.base import WriteError
from crosswalks.writers.markup import CollectionWriter
from schemas import DETAILS, Record, Value

ByRole = dict[str, list[Value]]


class ProfileWriter(CollectionWriter):
    aggregator: ClassVar[str]
    requirements: ClassVar[Mapping[str, str]]
    """What a record must have, by a short key."""

    @abstractmethod
    def unmet(self, record: Record) -> Iterator[str]:
        """The keys of the requirements that the record fails.

        This is asked of every record that is taken in, so the likeliest to fail comes first.
        """

    def accepts(self, record: Record) -> bool:
        return next(self.unmet(record), None) is None

    def require(self, record: Record) -> None:
        if lacking := [self.requirements[key] for key in self.unmet(record)]:
            raise WriteError(f"{self.aggregator} requires {'; '.join(lacking)}.")

    def _by_role(self, record: Record) -> ByRole:
        """The values of each role. Those of `DETAILS` stand under their own names."""
        values: ByRole = defaultdict(list)
        for value in record.values:
            if role := self.attributes.roles.get(value.attribute):
                detail = value.qualifier if role == "description" else None
                values[detail if detail and detail in DETAILS else role].append(value)
        return values
