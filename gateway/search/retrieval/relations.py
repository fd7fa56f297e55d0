"""Looking records up by identifier, and following relations between them."""

from collections.abc import Sequence

from gateway.search.index.clauses import NOTHING, Clause, all_of, any_of, one_of, term
from gateway.search.index.documents import source_identifier
from gateway.search.index.schema import role_slot
from gateway.search.index.view import View
from gateway.search.query.limits import MAX_QUERY_LENGTH
from gateway.search.retrieval.ranking import titled
from gateway.search.text.folding import fold, key_of
from gateway.search.text.standard_numbers import standard_numbers
from gateway.store.stored import StoredRecord
from schemas import Record, Value, clean_text

_IDENTIFIER = role_slot("identifier")
_MOST_RELATIONS = 200
_MOST_PARENTS = 10


def identified_by(view: View, text: str, limit: int) -> list[StoredRecord]:
    """The records that have `text` as an identifier of any kind, in order of arrival."""
    text = clean_text(text[:MAX_QUERY_LENGTH])
    numbers = standard_numbers(text)
    clause = any_of([_identified(text, numbers), term("id", text)])
    # Keys ignore punctuation, which in an identifier can be all the difference.
    rows = view.records(clause, max(limit, 1) + 20)
    return [row for row in rows if _is_called(view, row, text, numbers)][:limit]


def parents(view: View, row: StoredRecord) -> list[StoredRecord]:
    """What the record says that it is part of, and what says that it has the record as a part."""
    found = [
        each for value in _stated(view, row, "isPartOf") for each in _resolve(view, row, value)
    ]
    found += _referring(view, row, "hasPart", _MOST_PARENTS)
    return _others(row, found)[:_MOST_PARENTS]


def parts(view: View, row: StoredRecord, limit: int) -> list[StoredRecord]:
    """The converse of `parents`: those that the record lists, then the others by year."""
    listed = _stated(view, row, "hasPart")[:limit]
    found = [each for value in listed for each in _resolve(view, row, value, by_title=False)]
    return _others(row, found + _referring(view, row, "isPartOf", limit + 1))[:limit]


def _stated(view: View, row: StoredRecord, role: str) -> list[Value]:
    return view.attributes.values(Record(row.values), role)[:_MOST_RELATIONS]


def _others(row: StoredRecord, found: Sequence[StoredRecord]) -> list[StoredRecord]:
    return list({each.id: each for each in found if each.id != row.id}.values())


def _keys(text: str) -> set[str]:
    """The key of an identifier; for a link, under both its protocols."""
    key = key_of(text)
    protocol, _, rest = key.partition(" ")
    return {f"http {rest}", f"https {rest}"} if protocol in ("http", "https") else {key}


def _identified(text: str, numbers: set[str]) -> Clause:
    keys = _keys(text)
    own = map(source_identifier, keys)
    return any_of(
        [
            one_of("number", (*own, *(_IDENTIFIER.code + number for number in numbers))),
            one_of(_IDENTIFIER.dictionary, map(_IDENTIFIER.entry, keys)),
        ]
    )


def _bare(text: str) -> str:
    return text.casefold().removeprefix("https://").removeprefix("http://").rstrip("/")


def _is_called(view: View, row: StoredRecord, text: str, numbers: set[str]) -> bool:
    values = _stated(view, row, "identifier")
    if any(value.normal and value.normal.lower() in numbers for value in values):
        return True
    return _bare(text) in map(_bare, (row.id, row.identifier, *(value.text for value in values)))


def _is_global(text: str) -> bool:
    """Whether an identifier means the same in every source, as "123" does not."""
    return ":" in text and " " not in text


def _resolve(
    view: View, row: StoredRecord, value: Value, *, by_title: bool = True
) -> list[StoredRecord]:
    """The one record that a relation names, by an identifier or else by a title in its source.

    If several fit, as do a journal's articles that all carry its ISSN, there is none.
    """
    for text in filter(None, (value.uri, value.text)):
        numbers = {value.normal.lower()} if value.normal else standard_numbers(text)
        siblings = one_of("number", (role_slot("isPartOf").code + each for each in numbers))
        clause = all_of([_identified(text, numbers)], but=[term("id", row.id), siblings])
        near = all_of([clause, term("source", row.source)])
        for scope in (near, clause) if numbers or _is_global(text) else (near,):
            found = [
                each for each in view.records(scope, 5) if _is_called(view, each, text, numbers)
            ]
            if len(found) == 1:
                return found
    if by_title and not value.scheme:
        for title in dict.fromkeys((value.text, value.text.partition(" ; ")[0])):
            named = [titled(view, fold(title)), term("source", row.source)]
            if len(found := view.records(all_of(named, but=[term("id", row.id)]), 2)) == 1:
                return found
    return []


def _referring(view: View, row: StoredRecord, role: str, limit: int) -> list[StoredRecord]:
    """The records whose relation in `role` resolves to this one."""
    slot, identifiers = role_slot(role), _stated(view, row, "identifier")
    texts = [row.identifier, *(value.text for value in identifiers)]
    title = view.attributes.title(Record(row.values)) if role == "isPartOf" else None

    def naming(names: Sequence[str]) -> Clause:
        return one_of(slot.dictionary, {slot.entry(key) for name in names for key in _keys(name)})

    numbered = one_of("number", {slot.code + v.normal.lower() for v in identifiers if v.normal})
    local = any_of([naming(texts), naming([title]) if title else NOTHING])
    clause = any_of(
        [
            numbered,
            naming([text for text in texts if _is_global(text)]),
            all_of([local, term("source", row.source)]),
        ]
    )
    resolved: dict[tuple[str, Value], bool] = {}

    def names_this(other: StoredRecord, value: Value) -> bool:
        if (key := (other.source, value)) not in resolved:
            found = _resolve(view, other, value, by_title=title is not None)
            resolved[key] = [each.id for each in found] == [row.id]
        return resolved[key]

    # The units of a finding aid often share a title, so they name their parent's key as well.
    keyed = all_of([term("number", slot.code + row.identifier.lower()), term("source", row.source)])
    candidates = view.records(keyed, limit) if _is_global(row.identifier) else []
    candidates += view.records(clause, limit, order="by_year_asc")
    return [c for c in candidates if any(names_this(c, v) for v in _stated(view, c, role))]
