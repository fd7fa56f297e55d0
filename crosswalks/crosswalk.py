"""The `Crosswalk`, which parses an item's original, chooses a mapping and applies it."""

from collections.abc import Sequence
from os import PathLike

from crosswalks.mapping.loading import builtin_mapping, load_mapping
from crosswalks.mapping.own_exports import amended
from crosswalks.mapping.plan import Plan
from crosswalks.mapping.rules import Mapping
from crosswalks.mapping.syntax import Document, RecordError, XmlChoice, syntax_for_format
from crosswalks.outcome import Outcome, Status
from crosswalks.privacy import BUILT_IN, Privacy, mappable
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, GatewayError, Item, Original, Record, Value

_HOW_TO_START = "To draft one, run `gateway mapping start FILE`, or with `--source NAME`."
_UNEDITED: frozenset[str] = frozenset()


class Crosswalk:
    """Maps items to records under one attribute schema. Make one and use it for many items.

    `mapping` is a `Mapping`, a file or a built-in name. It is applied to the records that it is
    meant for, and the built-in mappings to all others. A mistake in it raises `MappingError`.
    No value is made from a field that `privacy` calls private.
    """

    def __init__(
        self,
        attributes: AttributeSchema = DEFAULT_ATTRIBUTES,
        mapping: Mapping | str | PathLike[str] | None = None,
        privacy: Privacy | None = BUILT_IN,
    ) -> None:
        if mapping is not None and not isinstance(mapping, Mapping):
            mapping = load_mapping(mapping)
        self.attributes = attributes
        self.mapping = mapping
        self.privacy = privacy
        self._chosen = Plan(mapping, attributes) if mapping else None
        self._plans: dict[tuple[str, str | None], Plan | None] = {}
        self._for_exports: Plan | None = None
        self._xml_choice = None
        if mapping and mapping.syntax == "xml":
            base = mapping.name if mapping.builtin else next(iter(mapping.bases), None)
            self._xml_choice = XmlChoice(base, mapping.record_path, mapping.namespaces)

    def __reduce__(self) -> tuple[type["Crosswalk"], tuple[object, ...]]:
        # Compiled rules are closures, so another process compiles its own.
        return type(self), (self.attributes, self.mapping, self.privacy)

    def apply(self, item: Item) -> Outcome:
        """What becomes of `item`. Bad data is quarantined with a reason, and never raises."""
        return self._outcome(item, self._parsed(item))

    def apply_all(self, items: Sequence[Item]) -> list[Outcome]:
        """What becomes of each. With some dozens at a time, this is quicker than `apply`."""
        return list(map(self._outcome, items, [self._parsed(item) for item in items]))

    def _parsed(self, item: Item) -> Document | str:
        """The item's document, or why it has none."""
        original, _, header, _, problem = item
        if original is None or problem is not None or (header and header.deleted):
            return problem or ""
        try:
            return self.parse(original)
        except Exception as error:
            return _problem(error)

    def _outcome(self, item: Item, document: Document | str) -> Outcome:
        original, _, header, repairs, _ = item
        identifier = header.identifier if header else None
        if not isinstance(document, str):
            try:
                return self._map_public(document, original, identifier, repairs)
            except Exception as error:
                document = _problem(error)
        if header and header.deleted:
            return Outcome("deleted", Record((), identifier, original), "", repairs)
        reason = document or "The record has no metadata."
        return Outcome("quarantined", Record((), identifier, original), reason, repairs)

    def _map_public(
        self,
        whole: Document,
        original: Original | None,
        identifier: str | None,
        repairs: tuple[str, ...],
    ) -> Outcome:
        """The record's key and its fate are the whole original's, but its values are not."""
        public = whole
        if original and self.privacy:
            public = mappable(original, whole, self.privacy, self.parse)
        if public is whole:
            return self._map(whole, original, identifier, repairs)
        rest = self._map(public, original, identifier, repairs)
        plan = self.plan_for(whole) if rest.status == "live" and rest.mapping else None
        if plan:
            key = identifier or plan.identify(whole) or whole.identifier
            if not (whole.deleted or whole.skipped):
                repairs = tuple(dict.fromkeys((*rest.repairs, *whole.repairs)))
                return rest._replace(record=rest.record._replace(identifier=key), repairs=repairs)
        outcome = self._map(whole, original, identifier, repairs)
        if outcome.status != "live":
            return outcome
        return outcome._replace(record=outcome.record._replace(values=rest.record.values))

    def parse(self, original: Original) -> Document:
        """The document in `original`. Raises `RecordError`."""
        return syntax_for_format(original.format).parse(original, self._xml_choice)

    def plan_for(self, document: Document) -> Plan | None:
        """The compiled mapping that applies to `document`, if any does."""
        kind = (document.syntax, document.mapping)
        if kind not in self._plans:
            self._plans[kind] = self._choose(*kind)
        return self._plans[kind]

    def _choose(self, syntax: str, fitting: str | None) -> Plan | None:
        built_in = builtin_mapping(fitting) if fitting else None
        if self.mapping and self.mapping.syntax == syntax and _is_meant_for(self.mapping, built_in):
            return self._chosen
        return Plan(built_in, self.attributes) if built_in else None

    def _map(
        self,
        document: Document,
        original: Original | None,
        identifier: str | None,
        repairs: tuple[str, ...],
    ) -> Outcome:
        values, name, found, chosen = document.exact_values(self.attributes), "", None, False
        plan = self.plan_for(document) if values is None or self.mapping else None
        if plan and (values is None or plan is self._chosen):
            name, chosen = plan.mapping.name, plan is self._chosen
            try:
                values, found = (
                    plan.apply(document) if values is None else self._amend(document, values, plan)
                )
            except RecordError as error:
                record = Record((), identifier or document.identifier, original)
                return Outcome("quarantined", record, str(error), repairs, name, chosen)
        identifier = identifier or found or document.identifier
        if document.repairs:
            repairs = tuple(dict.fromkeys((*repairs, *document.repairs)))
        if values and not document.deleted and not document.skipped:
            record = Record(tuple(values), identifier, original, _UNEDITED)
            return Outcome("live", record, "", repairs, name, chosen)
        status, reason = _verdict(document, name, mapped=values is not None)
        return Outcome(status, Record((), identifier, original), reason, repairs, name, chosen)

    def _amend(
        self, export: Document, exact: Sequence[Value], plan: Plan
    ) -> tuple[Sequence[Value], str | None]:
        if self._for_exports is None:
            self._for_exports = Plan(builtin_mapping(export.syntax), self.attributes)
        wanted, identifier = plan.apply(export)
        return amended(exact, self._for_exports.apply(export)[0], wanted), identifier


def _problem(error: Exception) -> str:
    """One record that trips a parser must not end an import."""
    if isinstance(error, GatewayError):
        return str(error)
    return f"The record could not be read ({type(error).__name__}: {error})."


def unused_mapping(mapping: Mapping) -> str:
    """The warning for a run in which records were read, but none of them through `mapping`."""
    kinds = f"{mapping.bases[0]} records" if mapping.bases else f"the syntax {mapping.syntax}"
    return (
        f"The mapping {mapping.name!r} was not used: it is for {kinds}, and fits none of these "
        "records, so the built-in mappings were. `gateway mapping preview` names the one to extend."
    )


def _is_meant_for(chosen: Mapping, fitting: Mapping | None) -> bool:
    """Changes to Dublin Core suit all its dialects; changes to MARC 21 do not suit UNIMARC."""
    if fitting is None or chosen.builtin or not chosen.bases:
        return True
    shared = {fitting.name, *fitting.bases}.intersection(chosen.bases)
    return any(not name.startswith("_") for name in shared)


def _verdict(document: Document, mapping: str, *, mapped: bool) -> tuple[Status, str]:
    """Why a document gives no live record."""
    if document.skipped:
        return "skipped", document.skipped
    if document.deleted:
        return "deleted", ""
    if not mapped:
        return "quarantined", f"There is no mapping for {document.kind}. {_HOW_TO_START}"
    if not mapping:
        return "quarantined", "The record has no values."
    return (
        "quarantined",
        f"The mapping {mapping!r} finds no values; it may need another. {_HOW_TO_START}",
    )
