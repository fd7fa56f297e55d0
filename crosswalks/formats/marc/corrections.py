"""Applying manual corrections to a MARC 21 original, changing as little of it as possible."""

from collections.abc import Sequence

from crosswalks.formats.marc import from_roles as building
from crosswalks.formats.marc.from_roles import Spoken
from crosswalks.formats.marc.record import SUBFIELD, Field, MarcRecord, subfield
from crosswalks.formats.marc.syntax import MarcDocument, as_mapped
from crosswalks.mapping.compiler import Fields
from crosswalks.mapping.loading import builtin_mapping
from crosswalks.mapping.plan import Plan
from schemas import AttributeSchema, Record, Value

_ORDERED_ROLES = ("title", "creator")  # Their first value has a field of its own.
_DATE_ROLES = {"issued", "date"}

_Key = tuple[str | None, ...]


class Editor:
    """Applies the edits of records filed under one attribute schema."""

    def __init__(self, attributes: AttributeSchema) -> None:
        self._roles = attributes.roles
        self._plan = Plan(builtin_mapping("marc21"), attributes)

    def apply(self, marc: MarcRecord, record: Record) -> tuple[str, list[Field]]:
        """The leader and fields of `marc`, saying what `record` says of its edited attributes.

        A field gives way if it holds a value that has gone. Whatever else it held is built again.
        """
        roles = {role for attribute in record.edited if (role := self._roles.get(attribute))}
        current = [each for each in self._spoken(record.values) if each[0] in roles]
        wanted = set(map(_key, current))
        held = self._held(marc)
        new = wanted - {_key(each) for values in held for each in values}
        new_imprint = any(building.is_imprint(*each) for each in current if _key(each) in new)

        def stale(spoken: Spoken) -> bool:
            if new_imprint and building.is_imprint(*spoken):
                return True
            return spoken[0] in roles and (
                spoken[0] in _ORDERED_ROLES or _key(spoken) not in wanted
            )

        kept: list[Field] = []
        stated: set[_Key] = set()
        displaced: list[Spoken] = []
        for field, values in zip(marc.fields(), held, strict=True):
            if any(map(stale, values)) or (field[0] == "245" and "title" in roles):
                displaced += [each for each in values if each[0] not in roles]
            else:
                kept.append(field)
                stated.update(map(_key, values))
        missing = [each for each in dict.fromkeys(current + displaced) if _key(each) not in stated]
        built = [_with_statement(field, marc) for field in building.data_fields(missing)]
        fields = [_recoded(field, roles, current) for field in _merged(kept, built)]
        return _retyped(marc.leader, current), fields

    def _spoken(self, values: Sequence[Value]) -> list[Spoken]:
        return [(role, value) for value in values if (role := self._roles.get(value.attribute))]

    def _held(self, marc: MarcRecord) -> list[list[Spoken]]:
        """For each data field, those of the record's mapped values that it gives."""
        document = MarcDocument(marc)
        chosen = set(self._plan.apply(document)[0])
        fields = Fields(list(document.fields(None)))
        held = []
        for field in marc.fields():
            traced = self._plan.trace(*as_mapped(field), fields) if field[0] > "009" else ()
            held.append(
                self._spoken([each for trace in traced for each in trace.values if each in chosen])
            )
        return held


def _key(spoken: Spoken) -> _Key:
    """All of a value that MARC has a place for."""
    role, value = spoken
    return role, value.text, value.scheme, value.uri, value.qualifier


def _with_statement(field: Field, marc: MarcRecord) -> Field:
    """A new 245 keeps the statement of responsibility, which is no attribute's."""
    tag, content = field
    if tag != "245":
        return field
    statement = subfield(marc.first("245"), "c")
    has_main_entry = any(each in marc.tags for each in ("100", "110", "111", "130"))
    return tag, f"{has_main_entry:d}{content[1:]}" + (statement and f" /{SUBFIELD}c{statement}")


def _merged(kept: list[Field], built: list[Field]) -> list[Field]:
    """Each new field after the last one that sorts no later, so the original's order stays."""
    fields = list(kept)
    for field in built:
        order = building.field_order(field)
        earlier = [
            place for place, each in enumerate(fields) if building.field_order(each) <= order
        ]
        fields.insert(earlier[-1] + 1 if earlier else 0, field)
    return fields


def _recoded(field: Field, roles: set[str], current: list[Spoken]) -> Field:
    tag, content = field
    if tag != "008":
        return field
    if roles & _DATE_ROLES:
        dates = building.coded_dates(current)
        if "issued" in roles or not dates.startswith("n"):
            content = content.ljust(40)[:6] + dates + content.ljust(40)[15:]
    if "language" in roles:
        content = content.ljust(40)[:35] + building.coded_language(current) + content.ljust(40)[38:]
    return tag, content


def _retyped(leader: str, current: list[Spoken]) -> str:
    """The leader's type is finer than DCMI's, so it stays for as long as the two agree."""
    term = builtin_mapping("marc21").tables["types"].get(leader[6])
    code = building.coded_type(current)
    if code is None or any(role == "type" and value.normal == term for role, value in current):
        return leader
    return leader[:6] + code[0] + leader[7:]
