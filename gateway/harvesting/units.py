"""Harvested records that describe many resources, such as finding aids, and so become many."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from crosswalks.formats.xml.dividing import UNIT_SEPARATOR, divided, listed_units
from gateway.catalogue.mappings import mapping_named
from gateway.store.sources import Source
from gateway.store.stored import public_id
from schemas import Header, Item

if TYPE_CHECKING:
    from gateway.application import Gateway


def wholes(identifiers: Iterable[str]) -> list[str]:
    """What the partner calls these records. It knows nothing of units."""
    return list(dict.fromkeys(each.partition(UNIT_SEPARATOR)[0] for each in identifiers))


class Units:
    def __init__(self, gateway: "Gateway", source: Source) -> None:
        self._records = gateway.store.records
        self._source = source.name
        mapping = mapping_named(gateway, source.mapping)
        # A mapping that stands alone is written for the record as the partner sends it.
        self._is_off = bool(mapping and not mapping.builtin and not mapping.bases)

    def of(self, items: Sequence[Item]) -> list[Item]:
        """`items` divided, and then a deletion for each stored unit that is no longer in them."""
        if self._is_off:
            return list(items)
        result: list[Item] = []
        changed: dict[str, Header] = {}
        for item in items:
            result += (units := list(divided(item)))
            if item.header and (item.header.deleted or units[0] is not item):
                changed[public_id(self._source, item.header.identifier)] = item.header
        if changed:
            present = {item.header.identifier for item in result if item.header}
            for row in self._records.many(changed).values():
                gone = changed[row.id]._replace(deleted=True)
                for name in listed_units(row.original):
                    if (unit := row.identifier + UNIT_SEPARATOR + name) not in present:
                        result.append(Item(None, unit, gone._replace(identifier=unit)))
        return result
