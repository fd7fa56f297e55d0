"""Marking what a query matched, in a record's own text."""

from collections.abc import Iterator, Sequence

from gateway.search.index.schema import LOCAL, role_slot
from gateway.search.query.results import Hit, Holding, Span
from gateway.search.retrieval.compiling import Sought
from gateway.search.text.folding import Token, fold, fold_all, tokens
from gateway.search.text.spellings import spelling_terms
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, Record, Value

_SNIPPET_LENGTH = 220
_LEAD = 60
_SEARCHED_LENGTH = 20_000
# A list of results shows these beside the title anyway, so other matches say more.
_SHOWN_ANYWAY = ("creator", "date", "issued", "type", "language")

_Stretch = tuple[int, int]


def make_hit(
    row: StoredRecord, attributes: AttributeSchema, sought: Sought, others: tuple[Holding, ...]
) -> Hit:
    record = Record(row.values)
    title, sought = attributes.title(record) or "", _as_spelt_in(record, sought)
    marked = spans_of(title, phrase_places(title, _phrases_in(sought, "title")), 0, len(title))
    rest = [each for each in record.values if each.text != title and attributes.get(each.attribute)]
    if best := _best_value(rest, attributes, sought):
        value, phrases = best
        # A standard number is marked whole, since it may be spelt quite otherwise.
        stretches = phrase_places(value.text[:_SEARCHED_LENGTH], phrases) or [(0, len(value.text))]
        return Hit(row, marked, snippet_of(value.text, stretches), value.attribute, others)
    return Hit(row, marked, others=others)


def marked_passage(text: str, phrases: Sequence[tuple[str, ...]]) -> tuple[Span, ...]:
    """The passage of `text` that best shows the phrases; empty if it has none of them."""
    stretches = phrase_places(text, phrases)
    return snippet_of(text, stretches) if stretches else ()


def _as_spelt_in(record: Record, sought: Sought) -> Sought:
    """`sought` with the record's own words for what was typed in another spelling or script."""
    if all(phrase[0][0].isalnum() for phrase in sought.phrases):
        return sought
    own = {
        (fold(word),): roles
        for value in record.values
        for word, spelling in spelling_terms(value.text[:_SEARCHED_LENGTH])
        if (roles := sought.phrases.get((spelling,)))
    }
    return Sought(own | sought.phrases, sought.numbers)


def _phrases_in(sought: Sought, role: str) -> list[tuple[str, ...]]:
    return [phrase for phrase, roles in sought.phrases.items() if role in roles]


def _best_value(
    values: Sequence[Value], attributes: AttributeSchema, sought: Sought
) -> tuple[Value, list[tuple[str, ...]]] | None:
    """The value that holds most of what was sought, and the phrases that it holds."""
    if not sought.phrases:
        return None
    needles = {phrase: f" {' '.join(phrase)} ".replace("* ", "") for phrase in sought.phrases}
    best, best_rank = None, (False, 0, 0.0)
    texts = [value.text[:_SEARCHED_LENGTH] for value in values]
    for value, folded in zip(values, fold_all(texts), strict=True):
        if value.normal and value.normal.lower() in sought.numbers:
            return value, []
        padded, role = f" {folded} ", attributes.roles.get(value.attribute, LOCAL)
        held = [
            p for p, needle in needles.items() if needle in padded and role in sought.phrases[p]
        ]
        if held:
            letters = sum(len(needles[phrase]) for phrase in held)
            rank = (role not in _SHOWN_ANYWAY, letters, min(role_slot(role).weight, 1.0))
            if rank > best_rank:
                best, best_rank = (value, held), rank
    return best


def phrase_places(text: str, phrases: Sequence[tuple[str, ...]]) -> list[_Stretch]:
    """Where the phrases stand in `text`, in order and without overlaps."""
    if not phrases:
        return []
    words = list(tokens(text))
    stretches: list[_Stretch] = []
    for start, end in sorted(each for phrase in phrases for each in _places(words, phrase)):
        if stretches and start <= stretches[-1][1]:
            stretches[-1] = stretches[-1][0], max(end, stretches[-1][1])
        else:
            stretches.append((start, end))
    return stretches


def _places(words: Sequence[Token], phrase: tuple[str, ...]) -> Iterator[_Stretch]:
    *first, last = phrase
    stem = last[:-1] if last.endswith("*") else None
    for place in range(len(first), len(words)):
        word = words[place].word
        if word == last or (stem and word.startswith(stem)):
            run = words[place - len(first) : place + 1]
            if [each.word for each in run[:-1]] == first:
                yield run[0].start, run[-1].end


def snippet_of(text: str, stretches: Sequence[_Stretch]) -> tuple[Span, ...]:
    """The passage of `text` that shows most different matches, cut between words."""
    if len(text) <= _SNIPPET_LENGTH:
        return spans_of(text, stretches, 0, len(text))

    def variety(stretch: _Stretch) -> int:
        reach = stretch[0] + _SNIPPET_LENGTH - _LEAD
        return len({text[a:b].lower() for a, b in stretches[:200] if stretch[0] <= a < reach})

    anchor = max(stretches[:50], key=variety)[0]
    start = max(0, min(anchor - _LEAD, len(text) - _SNIPPET_LENGTH))
    end = min(len(text), start + _SNIPPET_LENGTH)
    if start and (space := text.find(" ", start, anchor)) >= 0:
        start = space + 1
    if end < len(text) and (space := text.rfind(" ", end - 30, end)) > anchor:
        end = space
    before = (Span("… "),) if start else ()
    after = (Span(" …"),) if end < len(text) else ()
    return (*before, *spans_of(text, stretches, start, end), *after)


def spans_of(text: str, stretches: Sequence[_Stretch], start: int, end: int) -> tuple[Span, ...]:
    spans, place = [], start
    for first, last in stretches:
        if last > start and first < end:
            first, last = max(first, start), min(last, end)
            spans += [Span(text[place:first]), Span(text[first:last], matched=True)]
            place = last
    return tuple(span for span in (*spans, Span(text[place:end])) if span.text)
