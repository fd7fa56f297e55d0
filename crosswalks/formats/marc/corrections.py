"""Applying manual corrections to a MARC 21 original, changing as little of it as possible."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache

from crosswalks.formats.marc import from_roles as building
from crosswalks.formats.marc.field_editing import EditedField
from crosswalks.formats.marc.from_roles import Spoken
from crosswalks.formats.marc.record import SUBFIELD, Field, MarcRecord
from crosswalks.formats.marc.syntax import MarcDocument, as_mapped
from crosswalks.mapping.compiler import Fields
from crosswalks.mapping.loading import builtin_mapping
from crosswalks.mapping.plan import Plan
from crosswalks.normalisers import marc_language
from schemas import AttributeSchema, Record, Value

_CHOSEN_ROLES = ("title", "issued")  # Several fields offer one, and the mapping takes the best.
_NAME_ROLES = ("creator", "contributor")
_ALIKE = 0.6
_MOST_COMPARED = 2500
_LONGEST_COMPARED = 300


class Editor:
    """Applies the edits of records that were mapped by one plan: by default, the built-in one."""

    def __init__(self, attributes: AttributeSchema, plan: Plan | None = None) -> None:
        self._roles = attributes.roles
        self._plan = plan or Plan(builtin_mapping("marc21"), attributes)

    def apply(
        self, marc: MarcRecord, record: Record, said: Sequence[Value] | None = None
    ) -> MarcRecord:
        """`marc`, saying what `record` says of its edited attributes.

        `said` is what the record's values were before, if that is less than the plan finds.
        """
        document = MarcDocument(marc)
        said = self._plan.apply(document)[0] if said is None else said
        context = Fields(list(document.fields(None)))

        @cache
        def gives(field: Field) -> list[Value]:
            traces = self._plan.trace(*as_mapped(field), context) if SUBFIELD in field[1] else ()
            return [value for trace in traces for value in trace.values]

        fields = [EditedField(field, gives) for field in marc.fields()]
        changes = [
            change
            for attribute in sorted(record.edited)
            for change in self._changes(attribute, said, record.values)
        ]
        gone = {old for old, _ in changes if old}
        kept = [value for value in said if value not in gone]
        missing: list[Value] = []
        for old, new in changes:
            if not (old and self._change(fields, old, new, kept, missing)) and new:
                missing.append(new)
        # Taking one value out may take another with it, as a heading takes its place name.
        stated = {_key(value) for field in fields for value in field.present()}
        missing = [value for value in dict.fromkeys(missing) if _key(value) not in stated]
        before, after = self._spoken(said), self._spoken(record.values)
        whole = _with_added([f for f in fields if not f.is_gone], self._spoken(missing), after)
        contents = [_recoded(text, before, after) if tag == "008" else text for tag, text in whole]
        leader = _retyped(marc.leader, before, after)
        return MarcRecord(leader, [tag for tag, _ in whole], contents)

    def _change(
        self,
        fields: list[EditedField],
        old: Value,
        new: Value | None,
        kept: list[Value],
        orphans: list[Value],
    ) -> bool:
        """Replace or remove a value in the fields that gave it. False if none could be changed."""
        role, changed = self._roles.get(old.attribute), False
        holders = [field for field in fields if any(_is_from(old, v) for v in field.values)]
        if role in _CHOSEN_ROLES:
            alone = [f for f in holders if all(v == old for v in _sharing(f, old, f.values))]
            holders = [f for f in holders if f.field[0] == "245"] or alone or holders
        for field in holders:
            places, others = set(field.sources(old)), _sharing(field, old, kept)
            is_part = any(places < set(field.sources(other)) for other in others)
            # A part of a value that stays, as a place is of a heading, is only ever respelt.
            if is_part and not (new and _likeness(old, new) >= _ALIKE):
                continue
            if new:
                field.replace(old, new, role)
            else:
                field.remove(old, kept)
                orphans += others
            changed = True
        return changed

    def _changes(
        self, attribute: str, said: Sequence[Value], wanted: Sequence[Value]
    ) -> Iterator[tuple[Value | None, Value | None]]:
        """Each value that went, with the one that took its place, and then those that came."""
        before = {_key(each): each for each in said if each.attribute == attribute}
        after = {_key(each): each for each in wanted if each.attribute == attribute}
        went = [value for key, value in before.items() if key not in after]
        came = [value for key, value in after.items() if key not in before]
        pairs = [(old, new) for old in went for new in came[: _MOST_COMPARED // len(went)]]
        for old, new in sorted(pairs, key=lambda pair: -_likeness(*pair)):
            if old in went and new in came and self._may_replace(old, new):
                went.remove(old)
                came.remove(new)
                yield old, new
        yield from ((old, None) for old in went)
        yield from ((None, new) for new in came)

    def _may_replace(self, old: Value, new: Value) -> bool:
        """Whether `new` belongs in the subfields of `old`: a note does not in an edition's."""
        role = self._roles.get(old.attribute)
        if role in (*_NAME_ROLES, *_CHOSEN_ROLES):
            return True
        if role == "language":
            return bool(marc_language(new.normal or ""))
        if (old.scheme, old.qualifier) == (new.scheme, new.qualifier):
            return True
        agrees = new.scheme in (None, old.scheme) and new.qualifier in (None, old.qualifier)
        return agrees and old.text != new.text and _likeness(old, new) >= _ALIKE

    def _spoken(self, values: Sequence[Value]) -> list[Spoken]:
        return [(role, value) for value in values if (role := self._roles.get(value.attribute))]


def _key(value: Value) -> tuple[str | None, ...]:
    """All of a value that MARC has a place for."""
    return value.attribute, value.text, value.scheme, value.uri, value.qualifier


def _is_from(value: Value, given: Value) -> bool:
    return _key(value) == _key(given)


def _likeness(old: Value, new: Value) -> float:
    texts = old.text[:_LONGEST_COMPARED], new.text[:_LONGEST_COMPARED]
    return 1 if texts[0] in texts[1] else SequenceMatcher(None, *texts, autojunk=False).ratio()


def _sharing(field: EditedField, value: Value, among: Sequence[Value]) -> list[Value]:
    """Those of some values that the field makes from any of the same subfields."""
    places = set(field.sources(value))
    return [each for each in field.values if each in among and places & set(field.sources(each))]


def _with_added(
    fields: list[EditedField], added: list[Spoken], current: list[Spoken]
) -> list[Field]:
    """The fields and new ones, each after the last that sorts no later, so the order stays."""
    tags = {field.field[0] for field in fields}
    # The first title and creator get a 245 and a 1XX, so stand-ins take those that are taken.
    taken = [
        (role, Value(role, "\0"))
        for role, own in (("title", {"245"}), ("creator", {"100", "110", "111", "130"}))
        if tags & own
    ]
    languages = [each for each in current if each[0] == "language"]
    if "041" not in tags and any(role == "language" for role, _ in added):
        added = [*(each for each in added if each[0] != "language"), *languages]
    built = []
    for field in building.data_fields([*taken, *added]):
        if "\0" in field[1]:
            continue
        if host := _host_for(field, fields):
            for part in field[1].split(SUBFIELD)[1:]:
                host.insert(part)
        else:
            built.append(field)
    whole = [field.field for field in fields]
    for field in built:
        order = building.field_order(field)
        earlier = [at for at, each in enumerate(whole) if building.field_order(each) <= order]
        whole.insert(earlier[-1] + 1 if earlier else 0, field)
    return whole


def _host_for(new: Field, fields: list[EditedField]) -> EditedField | None:
    """The field that takes the subfields of `new`, where a second such field would mislead."""

    def kind(field: Field) -> str:
        tag, content = field
        return "260" if tag == "264" and content[1:2] in ("1", " ") else tag

    if kind(new) not in ("041", "245", "260"):
        return None
    return next((each for each in fields if kind(each.field) == kind(new)), None)


def _recoded(fixed: str, before: list[Spoken], after: list[Spoken]) -> str:
    """The 008, whose dates and language follow the values where those have changed."""
    if (dates := building.coded_dates(after)) != building.coded_dates(before):
        fixed = fixed.ljust(40)
        # The second date of a reprint or a copyright is another fact.
        if dates[0] == "s" and fixed[6] in "cdeprtu":
            dates = fixed[6] + dates[1:5] + fixed[11:15]
        fixed = fixed[:6] + dates + fixed[15:]
    codes = [
        {marc_language(value.normal or "") for role, value in values if role == "language"}
        for values in (before, after)
    ]
    if codes[0] != codes[1] and fixed[35:38] not in codes[1]:
        fixed = fixed.ljust(40)[:35] + building.coded_language(after) + fixed.ljust(40)[38:]
    return fixed


def _retyped(leader: str, before: list[Spoken], after: list[Spoken]) -> str:
    """The leader's type is finer than DCMI's, so it stays for as long as the two agree."""
    term = builtin_mapping("marc21").tables["types"].get(leader[6])
    code = building.coded_type(after)
    if code in (None, building.coded_type(before)):
        return leader
    if any(role == "type" and value.normal == term for role, value in after):
        return leader
    return leader[:6] + (code or "a")[0] + leader[7:]
