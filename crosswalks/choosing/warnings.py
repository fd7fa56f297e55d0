"""What a preview should warn of: records with no title or no key, and rules that find nothing."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from crosswalks.crosswalk import Crosswalk
from crosswalks.mapping.plan import Plan
from crosswalks.mapping.rules import MappingError
from crosswalks.mapping.syntax import Document
from schemas import GatewayError, Item

LOOKED_AT = 200
"""How many records a preview takes these from."""


@dataclass(frozen=True, slots=True)
class Shortcomings:
    records: int
    """How many were looked at. Deleted and skipped items are not counted."""
    quarantined: int
    untitled: int
    unkeyed: int
    repeated: int
    """How many have the key of an earlier one."""
    absent: tuple[str, ...]
    """The paths in the mapping's own rules and key that find nothing in any of the records."""

    def warnings(self) -> list[str]:
        among = f"of the {self.records} records looked at"
        told = {
            f"No title in {self.untitled} {among}. They go in, but readers will see them as "
            "untitled and cannot find them by title. Map a field to the title.": self.untitled,
            f"No key in {self.unkeyed} {among}. Such a record is known only by its content, so if "
            "you correct it and import the file again, you get a second record. Choose a field "
            "that is different in every record as the mapping's identifier.": self.unkeyed,
        }
        return [text for text, count in told.items() if count] + [
            f"The mapping names {path!r}, which is missing or empty in all {among}. Check its "
            "spelling."
            for path in self.absent
        ]


def shortcomings(crosswalk: Crosswalk, items: Sequence[Item]) -> Shortcomings:
    outcomes = crosswalk.apply_all(items)
    live = [each.record for each in outcomes if each.status == "live"]
    quarantined = sum(each.status == "quarantined" for each in outcomes)
    keys = Counter(record.identifier for record in live if record.identifier)
    return Shortcomings(
        records=len(live) + quarantined,
        quarantined=quarantined,
        untitled=sum(crosswalk.attributes.title(record) is None for record in live),
        unkeyed=len(live) - keys.total(),
        repeated=keys.total() - len(keys),
        absent=_absent(crosswalk, items),
    )


def _absent(crosswalk: Crosswalk, items: Sequence[Item]) -> tuple[str, ...]:
    mapping = crosswalk.mapping
    if mapping is None or mapping.builtin or not (documents := _documents(crosswalk, items)):
        return ()

    def is_found(path: str) -> bool:
        probe = replace(mapping, rules=(), identifier=(path,), match_names=False)
        try:
            plan = Plan(probe, crosswalk.attributes)
        except MappingError:  # It makes sense only with its rule's other keys.
            return True
        return any(plan.apply(document)[1] for document in documents)

    # Where several paths are alternatives, it is enough that one finds something.
    groups = [rule.paths for rule in mapping.rules if not rule.builtin]
    if not mapping.bases or mapping.syntax == "table":
        groups.append(mapping.identifier)
    unfound = (paths for paths in groups if not any(map(is_found, paths)))
    return tuple(dict.fromkeys(path for paths in unfound for path in paths))


def _documents(crosswalk: Crosswalk, items: Sequence[Item]) -> list[Document]:
    """The items that the crosswalk's own mapping applies to."""
    documents = []
    for item in items:
        if item.original and not item.problem:
            with suppress(GatewayError):
                plan = crosswalk.plan_for(document := crosswalk.parse(item.original))
                if plan and plan.mapping is crosswalk.mapping:
                    documents.append(document)
    return documents
