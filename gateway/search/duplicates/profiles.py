"""What is read from a record in order to compare it with another."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from gateway.search.duplicates.title_matching import Title, as_figure, title_of
from gateway.search.index.documents import years_of
from gateway.search.text.folding import fold
from gateway.search.text.names import Name, body_of, name_of
from gateway.store.stored import StoredRecord
from schemas import DETAILS, AttributeSchema, Record, Value

_MOST_NAMES = 30
_NUMBER = re.compile(r"\d{1,18}")
_FULL_DATE = re.compile(r"\d{4}-\d\d(?:-\d\d)?(?![\dT])")
_PAGE_COUNT = re.compile(
    r"(\d{1,6})\]? ?(?:p|pp|pages?|s|str|seiten|leaves|l|k|bl)\b", re.IGNORECASE
)
_ISBN_VOLUME = re.compile(r"[(:;] ?(?:v|vol|volume|t|tom|bd|pt|cz)\.? ?(\d+)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Profile:
    """Texts are folded. What is empty or None is not stated."""

    source: str
    title: Title
    year: int | None
    creators: tuple[Name, ...]
    people: tuple[Name, ...]
    """Creators and contributors: libraries differ on which is which."""
    publishers: tuple[tuple[str, ...], ...]
    hosts: tuple[tuple[str, ...], ...]
    """The journal, book or series that it is in."""
    pages: tuple[int, int] | None
    """Its first and last page there."""
    extent: int | None
    numbers: dict[str, frozenset[str]]
    marks: dict[str, frozenset[str]]
    """Its volume, issue and edition."""
    facts: dict[str, frozenset[str]]
    """What should overlap where both state it."""


def profile_of(row: StoredRecord, attributes: AttributeSchema) -> Profile | None:
    """None for a record without a title, which is never grouped unless by a ruling."""
    record = Record(row.values)

    def values(*roles: str) -> list[Value]:
        return attributes.values(record, *roles)

    titles = [v for role in ("title", "alternative") for v in values(role) if fold(v.text)]
    if not titles:
        return None
    years = years_of([(attributes.roles.get(v.attribute, ""), v) for v in record.values])
    year, notes = years[0] if years else None, values("description")
    hosts = [each for each in values("isPartOf", "source") if not each.scheme]
    # Simple Dublin Core has only "relation" for a series.
    series = [each for each in values("relation") if " ; " in each.text and not each.scheme]
    languages = frozenset(each.normal for each in values("language") if each.normal)
    return Profile(
        source=row.source,
        title=title_of(titles[0].text[:1000], year),
        year=year,
        creators=_names(values("creator")),
        people=_names(values("creator", "contributor")),
        publishers=_bodies(values("publisher")),
        hosts=_bodies(hosts),
        pages=_pages(notes),
        extent=_page_count(values("extent", "format")),
        numbers=_numbers(values("identifier")),
        marks={
            "volume": _detail(notes, "volume") or _volume_by_isbn(values("identifier")),
            "issue": _detail(notes, "issue"),
            # A first edition is often left unsaid.
            "edition": _detail(notes, "edition") - {"1"},
        },
        facts={
            "language": languages - {"und", "mul", "zxx"},
            "type": frozenset(each.normal for each in values("type") if each.normal),
            "date": frozenset(
                day for each in values("issued", "date") for day in _FULL_DATE.findall(each.text)
            ),
            "numbering": _numbering([*hosts, *series, *values("bibliographicCitation")]),
        },
    )


def _names(values: list[Value]) -> tuple[Name, ...]:
    return tuple(filter(None, (name_of(value.text) for value in values[:_MOST_NAMES])))


def _bodies(values: list[Value]) -> tuple[tuple[str, ...], ...]:
    return tuple(filter(None, (body_of(value.text[:300]) for value in values[:5])))


def _numbers(values: Iterable[Value]) -> dict[str, frozenset[str]]:
    found: dict[str, set[str]] = {}
    for value in values:
        if value.scheme and value.normal:
            found.setdefault(value.scheme, set()).add(value.normal)
        elif value.scheme == "URI" and not value.qualifier:
            link = value.text.partition("://")[2].rstrip("/")
            if _NUMBER.search(link.partition("/")[2]):  # Or it may be a whole site's address.
                found.setdefault("URI", set()).add(link)
    return {scheme: frozenset(numbers) for scheme, numbers in found.items()}


def _stated(notes: Iterable[Value], qualifier: str) -> list[str]:
    label = f"{DETAILS[qualifier]}: "  # How simple Dublin Core states it.
    return [
        note.text.removeprefix(label)
        for note in notes
        if note.qualifier == qualifier or note.text.startswith(label)
    ]


def _detail(notes: Iterable[Value], qualifier: str) -> frozenset[str]:
    """A volume, issue or edition: its numbers, or failing those its words."""
    texts = (" ".join(map(as_figure, fold(each).split())) for each in _stated(notes, qualifier))
    return frozenset(_figures(text) or text for text in texts)


def _figures(text: str) -> str:
    return " ".join(str(int(each)) for each in _NUMBER.findall(text))


def _volume_by_isbn(values: Iterable[Value]) -> frozenset[str]:
    """From "9780000000002 (v. 2)". A record of the whole set lists every volume's."""
    isbns = (f"{each.text} ({each.qualifier})" for each in values if each.scheme == "ISBN")
    volumes = frozenset(each for text in isbns for each in _ISBN_VOLUME.findall(text))
    return volumes if len(volumes) == 1 else frozenset()


def _pages(notes: Iterable[Value]) -> tuple[int, int] | None:
    """The same for "1297-1306", "pp. 1297–306" and "S1297-S1306"."""
    for text in _stated(notes, "pages"):
        if (found := _NUMBER.findall(text)) and not _PAGE_COUNT.search(text):
            first, last = found[0], found[:2][-1]
            last = first[: max(len(first) - len(last), 0)] + last
            return int(first), max(int(first), int(last))
    return None


def _page_count(values: Iterable[Value]) -> int | None:
    counts = (int(each) for value in values for each in _PAGE_COUNT.findall(value.text))
    return max(counts, default=None)


def _numbering(values: Iterable[Value]) -> frozenset[str]:
    """The record's place in a series or journal, as the numbers in each such statement."""
    return frozenset(filter(None, (_figures(value.text) for value in values)))
