"""A citation as an entry of a bibliography: APA 7, MLA 9 and Chicago 17, in English."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from crosswalks.formats.citations.citation import Citation

_PARTS = ("article", "chapter", "paper")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_EDITION = re.compile(r"\[?(\d+)(?:st|nd|rd|th|d)?\.?(?: ed(?:ition|n)?\.?)?\]?", re.IGNORECASE)
_FULLER_FORM = re.compile(r"\s*\([^()]*\)")
_SUFFIX = re.compile(r"(?:Jr|Sr)\.?|II|III|IV")
_FORENAME = re.compile(r"(-?)([^\W\d_])[^\s.-]*")
_PARTICLES = frozenset(("van", "von", "de", "der", "den", "da", "di", "du", "del", "la", "le"))
_THESES = {"doctoral": "Doctoral dissertation", "master": "Master's thesis"}
_THESES |= {"bachelor": "Bachelor's thesis", "": "Thesis"}
_APA_FORMS = {"dataset": "Data set", "software": "Computer software", "map": "Map", "film": "Film"}
_APA_FORMS |= {"score": "Musical score", "sound": "Audio recording", "image": "Image"}


class Run(NamedTuple):
    """A stretch of an entry in one typeface."""

    text: str
    italic: bool = False


Entry = list[Run]


class _Name(NamedTuple):
    family: str
    """All of a name that is not written "Family, Given"."""
    given: str = ""
    suffix: str = ""

    @property
    def inverted(self) -> str:
        return _listed(*self)

    @property
    def natural(self) -> str:
        return _listed(self.given, self.family, self.suffix, by=" ")

    @property
    def initials(self) -> str:
        words = (
            word
            if word in _PARTICLES
            else " ".join(f"{dash}{letter}." for dash, letter in _FORENAME.findall(word))
            for word in self.given.split()
        )
        return " ".join(words).replace(" -", "-")


def apa(work: Citation) -> Entry:
    names = [_listed(each.family, each.initials, each.suffix) for each in _leading(work)]
    if len(names) > 20:
        who = f"{', '.join(names[:19])}, . . . {names[-1]}"
    else:
        who = _series(names, "&", comma=not work.bodies.issuperset(names))
    if who and not work.authors:
        who += " (Eds.)" if names[1:] else " (Ed.)"
    date, edition, pages = f"({work.year or 'n.d.'})", _edition(work), _pages(work)
    source: list[Entry] = [[Run(work.publisher)]]
    if not _is_part(work):
        form = _APA_FORMS.get(work.kind, "")
        if work.kind == "thesis":
            form, source = _listed(_THESES[work.degree], work.publisher), []
        notes = _listed(edition, _around("Vol. ", work.volume))
        title = [Run(_title(work), True), Run(_around(" (", notes, ")") + _around(" [", form, "]"))]
    elif work.kind == "article":
        title = [Run(_title(work))]
        journal = Run(_listed(work.host, work.volume), True)
        issue = _around("(", work.issue, ")") if work.volume else _around(", ", work.issue)
        source = [_joined([journal, Run(issue if journal.text else work.issue)], [Run(pages)])]
    else:
        title = [Run(_title(work))]
        editors = [_listed(each.initials, each.family, by=" ") for each in _editors(work)]
        edited = _around("", _series(editors, "&"), " (Eds.), " if editors[1:] else " (Ed.), ")
        notes = _around(" (", _listed(edition, _with_pp(pages)), ")")
        if work.host:
            source.insert(0, [Run(f"In {edited}"), Run(work.host, True), Run(notes)])
    head = [[Run(who)], [Run(date)], title] if who else [title, [Run(date)]]
    return _sentences(*head, *source, link=_link(work))


def mla(work: Citation) -> Entry:
    names = _leading(work)
    who = f"{names[0].inverted}, et al." if names[2:] else _first_inverted(names)
    if who and not work.authors:
        who += ", editors" if names[1:] else ", editor"
    editors = [each.natural for each in _editors(work)]
    edited = f"{editors[0]} et al." if editors[2:] else _series(editors, "and")
    host, is_thesis = work.host if _is_part(work) else "", work.kind == "thesis"
    facts = _listed(
        _around("edited by " if host else "Edited by ", edited),
        _edition(work),
        _around("vol. ", work.volume),
        _around("no. ", work.issue),
        "" if work.kind == "article" or is_thesis else work.publisher,
        work.year,
        _with_pp(_pages(work)) if _is_part(work) else "",
    )
    return _sentences(
        [Run(who)],
        _quoted(work) if _is_part(work) else [Run(_title(work), True)],
        _joined([Run(host, True)], [Run(facts if host else facts[:1].upper() + facts[1:])]),
        [Run(_listed(work.publisher, _THESES[work.degree]) if is_thesis else "")],
        link=_around("", _link(work), "."),
    )


def chicago(work: Citation) -> Entry:
    names = _leading(work)
    who = _first_inverted(names)
    if len(names) > 10:
        who = _listed(names[0].inverted, *(each.natural for each in names[1:7]), "et al.")
    if who and not work.authors:
        who += ", eds." if names[1:] else ", ed."
    year, pages = work.year or "n.d.", _pages(work)
    edited = _series([each.natural for each in _editors(work)], "and")
    imprint = [Run(_listed(_listed(work.place, work.publisher, by=": "), year))]
    edition, volume = [Run(_edition(work))], [Run(_around("Vol. ", work.volume))]
    if work.kind == "thesis":
        rest = [_quoted(work), [Run(_listed(_THESES[work.degree], work.publisher, year))]]
    elif not _is_part(work):
        editors = [Run(_around("Edited by ", edited))]
        rest = [[Run(_title(work), True)], editors, edition, volume, imprint]
    elif work.kind == "article" and work.host:
        numbers = _around(" ", work.volume) + _around(", no. ", work.issue)
        when = (
            f"{numbers} ({year}){_around(': ', pages)}" if numbers else f", {_listed(year, pages)}"
        )
        rest = [_quoted(work), [Run(work.host, True), Run(when)]]
    else:
        facts = [Run(_listed(_around("edited by ", edited), pages))]
        book = _joined([Run("In "), Run(work.host, True)], facts) if work.host else []
        rest = [_quoted(work), book, edition, volume, imprint]
    return _sentences([Run(who)], *rest, link=_around("", _link(work), "."))


STYLES: dict[str, Callable[[Citation], Entry]] = {"APA": apa, "MLA": mla, "Chicago": chicago}


def _name(text: str, work: Citation) -> _Name:
    if text in work.bodies or "," not in text:
        return _Name(text)
    family, given, *rest = (part.strip() for part in _FULLER_FORM.sub("", text + ",").split(","))
    # What else follows a forename in a catalogue is a title or an occupation.
    return _Name(family, given, next(filter(_SUFFIX.fullmatch, rest), ""))


def _leading(work: Citation) -> list[_Name]:
    """The names that the entry is filed under."""
    return [_name(text, work) for text in work.authors or work.editors]


def _editors(work: Citation) -> list[_Name]:
    """Unless they lead the entry."""
    return [_name(text, work) for text in work.editors] if work.authors else []


def _first_inverted(names: Sequence[_Name]) -> str:
    texts = [each.natural if place else each.inverted for place, each in enumerate(names)]
    return _series(texts, "and", comma=bool(names and names[0].given))


def _series(texts: Sequence[str], conjunction: str, *, comma: bool = False) -> str:
    """Three or more have a comma before the last. Two have one only if asked."""
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])}{',' if comma or texts[2:] else ''} {conjunction} {texts[-1]}"


def _is_part(work: Citation) -> bool:
    return work.kind in _PARTS or bool(work.host and work.kind in ("book", "other") and work.pages)


def _title(work: Citation) -> str:
    return work.title.replace(" : ", ": ").replace(" ; ", "; ") or "[Untitled]"


def _quoted(work: Citation) -> Entry:
    title = _title(work).replace("“", "‘").replace("”", "’")
    return [Run(f"“{title}{'' if _is_closed(title) else '.'}”")]


def _edition(work: Citation) -> str:
    """A first edition is not mentioned. Any wording but a plain number stays as it is."""
    word, _, rest = work.edition.partition(" ")
    is_spelt = word.lower() in _ORDINALS
    text = f"{_ORDINALS.index(word.lower()) + 1} {rest}".strip() if is_spelt else work.edition
    if not (match := _EDITION.fullmatch(text[:40])):
        return work.edition
    number = int(match[1])
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending} ed." if number > 1 else ""


def _pages(work: Citation) -> str:
    return _listed(*dict.fromkeys(work.page_range), by="–")


def _with_pp(pages: str) -> str:
    return _around("pp. " if "–" in pages else "p. ", pages) if pages[:1].isdigit() else pages


def _link(work: Citation) -> str:
    return f"https://doi.org/{work.doi}" if work.doi else work.url


def _listed(*texts: str, by: str = ", ") -> str:
    return by.join(filter(None, texts))


def _around(before: str, text: str, after: str = "") -> str:
    return f"{before}{text}{after}" if text else ""


def _filled(runs: Iterable[Run]) -> Entry:
    return [run for run in runs if run.text]


def _joined(first: Entry, second: Entry) -> Entry:
    first, second = _filled(first), _filled(second)
    return [*first, Run(", "), *second] if first and second else first or second


def _is_closed(text: str) -> bool:
    return text.removesuffix("”").endswith((".", "?", "!"))


def _sentences(*sentences: Entry, link: str) -> Entry:
    entry: Entry = []
    for runs in filter(None, map(_filled, sentences)):
        entry += [*runs, Run(" " if _is_closed(runs[-1].text) else ". ")]
    return [*entry, Run(link)] if link else _filled([*entry[:-1], Run(entry[-1].text.strip())])
