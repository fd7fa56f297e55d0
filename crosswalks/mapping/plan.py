"""A mapping compiled for one attribute schema, and its application to a record."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from operator import itemgetter
from typing import Any, NamedTuple

from crosswalks.mapping.compiler import Compiler, Fields, Take
from crosswalks.mapping.dispatch import Made, Router, Use
from crosswalks.mapping.names import Names
from crosswalks.mapping.rules import Mapping, MappingError, Omission, Rule
from crosswalks.mapping.syntax import Document, Hit, Selector, syntax_named
from crosswalks.normalisers.dates import is_other_calendar
from crosswalks.normalisers.roles import normaliser_for
from schemas import DEFAULT_ATTRIBUTES, DETAILS, AttributeSchema, SchemaError, Value, clean_text

_LONGEST_CODE = 12
_attribute = _slot_number = itemgetter(0)


class _Slot(NamedTuple):
    """Gathers what a rule makes, or what one path makes where the rule chooses between paths."""

    rule: Rule
    role: str | None
    plain: bool
    """Whether all that is gathered goes into the record as it is."""


class Trace(NamedTuple):
    """What one path made of one text that it found."""

    selector: Selector
    values: list[Value]
    consulted: set[str]
    """The texts that the rule's ``here`` paths found."""
    hit: str | Hit
    rule: Rule | None
    """None for a path that finds the identifier, or that a condition or a facet looks at."""


class Plan:
    """Compiled rules, filed by the keys of the fields that they want.

    With no `attributes`, the mapping is only checked: names of attributes are taken on trust.
    """

    def __init__(self, mapping: Mapping, attributes: AttributeSchema | None) -> None:
        self.mapping = mapping
        self._attributes = attributes or DEFAULT_ATTRIBUTES
        self._compiler = Compiler(mapping)
        self._slots: list[_Slot] = []
        self._by_key: dict[str, list[Use]] = {}
        self._constants: list[tuple[str, Take, int]] = []
        self._named: dict[str, Take] = {}
        self._paths: list[tuple[Selector, Take, Rule]] = []
        for rule in mapping.rules:
            with _located(rule.where):
                if attributes is None:
                    self._add(rule, rule.target, rule.role)
                elif target := _target(rule, attributes):
                    self._add(rule, *target)
        with _located(f"{mapping.name}, 'identifier'"):
            self._identifiers = [self._compiler.probe(path) for path in mapping.identifier]
        self._spoken_for = {
            key for path in self._paths if path[0].exclusive for key in path[0].keys
        }
        if mapping.match_names:  # What a removed rule read must not come back in by its name.
            for rule in mapping.inherited:
                for path in rule.paths:
                    self._spoken_for.update(self._compiler.selector(path, rule).keys)
        for omission in mapping.omissions if mapping.match_names else ():
            self._spoken_for.update(self._omitted_keys(omission))
        elements = self._attributes.elements
        self._names = {each for each in elements if elements[each] in ("creator", "contributor")}
        # A built-in dialect of a table only corrects some columns, which must not put those first.
        self._in_order_of_roles: dict[str, int] = {}
        if mapping.builtin and mapping.match_names and "table" in mapping.bases:
            self._in_order_of_roles = {each.id: n for n, each in enumerate(self._attributes)}
        self._plain = [slot.plain for slot in self._slots]
        probes = self._compiler.probes.values()
        keys = frozenset(self._by_key).union(*(probe.keys for probe in probes))
        self._keys = None if mapping.match_names else keys
        syntax = syntax_named(mapping.syntax)
        self._router = Router(self._by_key, syntax, texts=False)
        takes_texts = (
            not mapping.match_names
            and not any(rule.lookouts for rule in mapping.rules)
            and all(each.takes_text for each in (*probes, *(path[0] for path in self._paths)))
        )
        self._text_router = Router(self._by_key, syntax, texts=True) if takes_texts else None

    def _omitted_keys(self, omission: Omission) -> Iterator[str]:
        """What is left out must not come in by its name, except into a local attribute."""
        for name in omission.parts:
            own = self._attributes.find(name)
            if "*" not in name and not (own and not own.role):
                with suppress(MappingError):  # Not every name in coverage is a path.
                    yield from self._compiler.selector(name, Rule("")).keys

    def _add(self, rule: Rule, attribute: str, role: str | None) -> None:
        maker = self._compiler.maker(rule, attribute, role)
        take = self._compiler.take(rule, maker)
        chooses = rule.first or rule.fallback
        weighs = chooses or rule.if_empty or rule.once or rule.join is not None
        slot = _Slot(rule, role, plain=not weighs)
        self._slots.append(slot)
        if rule.value and not rule.paths:
            self._constants.append((rule.value, take, len(self._slots) - 1))
        for place, path in enumerate(rule.paths):
            if chooses and place:
                self._slots.append(slot)
            selector = self._compiler.selector(path, rule)
            self._paths.append((selector, take, rule))
            for key in selector.keys:
                use = Use(selector, take, len(self._slots) - 1, rule)
                self._by_key.setdefault(key, []).append(use)

    def apply(self, document: Document) -> tuple[tuple[Value, ...], str | None]:
        """The document's values, and its identifier if the mapping says where that is."""
        if self._text_router and (texts := document.texts()):
            gathered = self._text_router.gather(fields := Fields(texts))
        else:
            gathered = self._router.gather(fields := Fields(document.fields(self._keys)))
        named = []
        if self.mapping.match_names:
            for key, field in fields.pairs:
                named += self.named_values(document, key, field, fields)
        # Constants alone would make a record of anything, even of XML of quite another kind.
        if gathered or named:
            for constant, take, slot in self._constants:
                if made := take((constant,), None, fields):
                    gathered.append((slot, made))
        values = tuple(dict.fromkeys(self._assemble(gathered, named)))
        return values, self._identifier(fields) if self._identifiers else None

    def identify(self, document: Document) -> str | None:
        """The identifier that `apply` would give, without the work of making values."""
        return self._identifier(Fields(document.fields(self._keys))) if self._identifiers else None

    def _identifier(self, fields: Fields) -> str | None:
        for probe in self._identifiers:
            if found := fields[probe]:
                return found[0]
        return None

    def _assemble(self, gathered: list[Made], named: list[Value]) -> list[Value]:
        """What was gathered, in the order of the rules, and then what was matched by name."""
        gathered.sort(key=_slot_number)
        values: list[Value] = []
        slots, plain = self._slots, self._plain
        chosen, taken, first, names = None, None, None, None
        for number, made in gathered:
            if plain[number]:
                values += made
                continue
            slot = slots[number]
            rule = slot.rule
            if slot is not chosen:
                chosen, first = slot, None
                if rule.if_empty and _is_given(made[0], values + named):
                    continue
                if rule.first:
                    values.append(first := made[0])
                    continue
                if rule.join is not None:
                    parts = [value for each, some in gathered if each == number for value in some]
                    values.append(_joined(parts, rule.join, slot.role))
                    continue
                taken = number
            elif number != taken:
                if first and is_other_calendar(first.normal, made[0].normal):
                    values[-1] = first = made[0]
                continue
            if rule.once:
                names = names or Names(values, self._names)
                for name in made:
                    names.add(name)
            else:
                values += made
        if self._in_order_of_roles:
            return sorted(values + named, key=lambda value: self._in_order_of_roles[value[0]])
        return values + named

    def named_values(self, document: Document, key: str, field: Any, fields: Fields) -> list[Value]:
        """The values of a field that no rule selects and that is named after an attribute."""
        if key in self._spoken_for or not self.mapping.match_names:
            return []
        if key in self._by_key and any(
            key in selector.keys and selector.select(field) for selector, _, _ in self._paths
        ):
            return []
        values = []
        for attribute, hit in document.named_hits(key, field, self._attributes):
            if attribute not in self._named:
                rule, role = Rule(""), self._attributes.roles.get(attribute)
                maker = self._compiler.maker(rule, attribute, role)
                self._named[attribute] = self._compiler.take(rule, maker)
            values += self._named[attribute]((hit,), field, fields)
        return values

    def trace(self, key: str, field: Any, fields: Fields) -> Iterator[Trace]:
        """What each rule makes of one field, before any choosing or joining."""
        for selector, take, rule in self._paths:
            if key in selector.keys:
                for hit in selector.select(field):
                    if made := take((hit,), field, fields):
                        consulted = self._compiler.consulted(rule, (hit,), field)
                        yield Trace(selector, made, consulted, hit, rule)
        for probe in self._compiler.probes.values():
            if key in probe.keys:
                for hit in probe.select(field):
                    # A code steers a rule, but a note that is only tested for has not been read.
                    text = hit if isinstance(hit, str) else hit.text
                    if len(text) <= _LONGEST_CODE and len(text.split()) < 2:
                        yield Trace(probe, [], set(), hit, None)


def _is_given(value: Value, values: list[Value]) -> bool:
    """Whether `values` have one in the same attribute; for a detail, one of the same detail."""
    if value.qualifier in DETAILS:
        return any(each[0] == value[0] and each.qualifier == value.qualifier for each in values)
    return value[0] in map(_attribute, values)


def _joined(parts: list[Value], separator: str, role: str | None) -> Value:
    head = parts[0]
    if len(parts) == 1:
        return head
    text = clean_text(separator.join(dict.fromkeys(value.text for value in parts)))
    normalise = normaliser_for(role)
    scheme, normal = normalise(text, head.scheme, None) if normalise else (head.scheme, None)
    return head._replace(text=text, scheme=scheme, uri=None, normal=normal)


def _target(rule: Rule, attributes: AttributeSchema) -> tuple[str, str | None] | None:
    """The attribute's id and the role to normalise by. None if the library has no use for it."""
    if rule.role:
        attribute = attributes.for_role(rule.role)
        return (attribute.id, rule.role) if attribute else None
    # The id is the name that an attribute was made with, so a rename breaks no mapping.
    name = rule.target
    attribute = attributes.find(name) or attributes.get(name) or attributes.named(name)
    return attribute.id, attributes.roles.get(attribute.id)


@contextmanager
def _located(where: str) -> Iterator[None]:
    try:
        yield
    except (MappingError, SchemaError) as error:
        raise MappingError(f"{where}: {error}") from None
