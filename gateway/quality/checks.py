"""The quality checks of one record.

Each finding belongs to a figure of the report, named by a key: one of `FAULTS`,
``missing:ROLE``, ``unmapped:FIELD``, or one of `profile_keys`.
"""

from typing import TYPE_CHECKING

from crosswalks import Crosswalk, preview
from crosswalks.meaning import work_url
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.profiles import PROFILES, profile_writer
from gateway.quality.mojibake import garbled_at
from gateway.records.corrections import crosswalk_of
from gateway.store.stored import StoredRecord
from schemas import DEFAULT_ATTRIBUTES, ROLES, GatewayError, Header, Item, Record, Value
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


FAULTS = ("unreadable-date", "unreadable-language", "no-link", "garbled", "repaired", "corrected")
MISSING, UNMAPPED = "missing:", "unmapped:"

_EXCERPT = 100
_UNREADABLE = {"date": "unreadable-date", "language": "unreadable-language"}


class QualityError(GatewayError):
    """A report has no such figure."""


def profile_keys(profile: str) -> list[str]:
    """The figure of all that an aggregator would refuse, then one for each of its requirements."""
    requirements = profile_writer(PROFILES[profile], DEFAULT_ATTRIBUTES).requirements
    return [profile, *(f"{profile}:{key}" for key in requirements)]


def check_key(key: str) -> None:
    known = [*FAULTS, *(MISSING + role for role in ROLES)]
    known += (each for profile in PROFILES for each in profile_keys(profile))
    if key not in known and not key.startswith(UNMAPPED):
        raise QualityError(f"There is no figure {key!r}. {nearest(key, known)}")


class Inspector:
    """Looks at the records of one source. Findings are by key, each with the text at fault."""

    def __init__(self, gateway: "Gateway") -> None:
        self._gateway = gateway
        self._attributes = gateway.attributes
        self._crosswalks: dict[str, Crosswalk] = {}

    def finding(self, row: StoredRecord, key: str) -> str | None:
        """What `row` has to show for one figure; None if it is not among that figure's records."""
        if key.startswith(UNMAPPED):
            return self.unmapped(row).get(key)
        if key.startswith(MISSING):
            return None if key.removeprefix(MISSING) in self.roles(row.values) else ""
        if (profile := key.partition(":")[0]) in PROFILES:
            return self.refusals(row, profile).get(key)
        return self.faults(row, row.values).get(key)

    def refusals(self, row: StoredRecord, profile: str) -> dict[str, str]:
        writer = profile_writer(PROFILES[profile], self._attributes)
        # Any address will do: what counts is whether a file gives the record a link.
        record = linked_record(row, "http://gateway.invalid/record", self._attributes)
        if not (unmet := list(writer.unmet(record))):
            return {}
        lacks = "Lacks " + "; ".join(writer.requirements[key] for key in unmet)
        return {profile: lacks, **{f"{profile}:{key}": "" for key in unmet}}

    def roles(self, values: tuple[Value, ...]) -> set[str]:
        """The roles that `values` fill. A refinement fills its element as well."""
        spoken = self._attributes.roles
        roles = {spoken[key] for key in {value.attribute for value in values} if key in spoken}
        return roles | {ROLES[role].element for role in roles}

    def faults(self, row: StoredRecord, values: tuple[Value, ...]) -> dict[str, str]:
        attributes = self._attributes
        found: dict[str, str] = {}
        for value in values:
            element = attributes.elements.get(value.attribute)
            if element in _UNREADABLE and not value.normal:
                found.setdefault(_UNREADABLE[element], value.text[:_EXCERPT])
            if "garbled" not in found and (place := garbled_at(value.text)) is not None:
                found["garbled"] = value.text[max(place - _EXCERPT // 2, 0) :][:_EXCERPT]
        if work_url(Record(values), attributes) is None:
            found["no-link"] = ""
        if row.repair_list:
            found["repaired"] = ", ".join(row.repairs)
        if row.correction_json:
            corrected = filter(None, map(attributes.get, row.correction))
            found["corrected"] = ", ".join(each.name for each in corrected)
        return found

    def unmapped(self, row: StoredRecord) -> dict[str, str]:
        """The fields of the original that no rule reads. This maps the record, so it is slow."""
        if row.original is None:
            return {}
        if row.mapping not in self._crosswalks:
            self._crosswalks[row.mapping] = crosswalk_of(self._gateway, row)
        item = Item(row.original, header=Header(row.identifier))
        found: dict[str, str] = {}
        for field in preview(self._crosswalks[row.mapping], item).fields:
            for part in field.parts:
                if not part.read:
                    found.setdefault(UNMAPPED + part.name, part.text[:_EXCERPT])
        return found
