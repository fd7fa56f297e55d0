"""Selecting text from a MARC field by path, and the rule options that refine the selection.

Conditions and facets can say most of this too, but nearly every field of every record passes
through here. So each of MARC's own conventions is compiled in two stages: once for the rule, and
again for each `Shape` of field, which leaves little or nothing to decide for the field itself.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any
from unicodedata import normalize

from crosswalks.formats.marc.kinds import with_kinds, with_purposes
from crosswalks.formats.marc.paths import Path
from crosswalks.formats.marc.shapes import Pick, Shape, dissect, first_place, picker, places_of
from crosswalks.mapping.syntax import Hit, Part, PathContext, PathError, Select, Selector
from crosswalks.memo import Memo
from crosswalks.normalisers import trim_isbd
from schemas.errors import nearest

OPTIONS: Mapping[str, type] = {
    "each": bool,
    "width": int,
    "separator": str,
    "punctuation": dict,
    "subdivisions": str,
    "having": str,
    "lacking": str,
    "relators": str,
    "relator": list,
    "not_relator": list,
    "vocabulary": str,
    "authority": str,
    "nonfiling": int,
    "kinds": str,
    "purposes": list,
}

# Given a shape, these give the function for fields of that shape, or None if it would find nothing.
_TextsFor = Callable[[Shape], Pick | None]
_SelectFor = Callable[[Shape], Select | None]

_NON_SORTING = re.compile("[\x88\x98][^\x88\x98\x89\x9c]*[\x89\x9c]|^[^\x88\x98]{0,8}[\x89\x9c]")


def compile_selector(path: Path, context: PathContext) -> Selector:
    """What finds `path` in a field's content. Raises `PathError`."""
    if not path.codes:
        code = itemgetter(path.positions or slice(None))
        return Selector(
            path.tags, lambda content: (code(content),), code=code, translates=_is_coded
        )
    refined, options = _refined(path, context), context.options
    if "kinds" in options:
        table = _table(options["kinds"], context)
        refined = with_kinds(refined, path, table, options.get("subdivisions", ""))
    if "purposes" in options:
        refined = with_purposes(refined, options.get("having", ""), options["purposes"])
    for_shape = _filtered(refined, path, options)
    selects = Memo(for_shape, most=256, longest=40)

    def select(content: str) -> Sequence[str | Hit]:
        shape, pieces = dissect(content)
        return fitted(pieces) if (fitted := selects[shape]) else ()

    return Selector(path.tags, select, for_shape=for_shape, translates=_translates(path, context))


def _is_coded(part: Part, hit: Hit) -> bool:
    """A field of codes is read if any of them is."""
    return True


def _translates(path: Path, context: PathContext) -> Callable[[Part, Hit], bool]:
    """For the subfields that become a value's relator, scheme and authority."""
    options, terms = context.options, context.tables.get("relators", {})

    def translates(part: Part, hit: Hit) -> bool:
        code = part.name[3:]
        if path.positions:
            return code in path.codes
        if code in _relator_codes(path, options):
            return _term(terms, part.text) == hit.qualifier
        if code in options.get("authority", ""):
            return (hit.uri or "").endswith(part.text.rpartition(")")[2].strip(" ."))
        return code == "2" and "vocabulary" in options and bool(hit.scheme)

    return translates


def _refined(path: Path, context: PathContext) -> _SelectFor:
    options = context.options
    texts_for = _texts(path, options)
    if "relators" in options:
        return _as_name(texts_for, path, context)
    if "relator" in options or "not_relator" in options:
        raise PathError("Add 'relators', the subfields that hold the relator, such as \"4e\".")
    if "nonfiling" in options:
        return _as_title(texts_for, options["nonfiling"])
    if "vocabulary" in options or "authority" in options:
        return _as_heading(texts_for, context)
    return texts_for


def _texts(path: Path, options: Mapping[str, Any]) -> _TextsFor:
    combine: Callable[[list[int], Shape], Pick]
    if path.positions:
        combine = _sliced(path.positions)
    elif "width" in options:
        combine = _cut(options["width"])
    elif options.get("each"):
        combine = _apart
    elif "punctuation" in options or "subdivisions" in options:
        combine = _punctuated(path.tags[0], options)
    else:
        combine = _joined(options.get("separator", " "))
    return lambda shape: combine(found, shape) if (found := places_of(path.codes, shape)) else None


def _apart(places: list[int], shape: Shape) -> Pick:
    return picker(places)


def _sliced(positions: slice) -> Callable[[list[int], Shape], Pick]:
    return lambda places, shape: lambda pieces: [pieces[place][positions] for place in places]


def _joined(separator: str) -> Callable[[list[int], Shape], Pick]:
    def combine(places: list[int], shape: Shape) -> Pick:
        pick = picker(places)
        return pick if len(places) == 1 else lambda pieces: (separator.join(pick(pieces)),)

    return combine


def _cut(width: int) -> Callable[[list[int], Shape], Pick]:
    """Older records run codes together, as in ``engfre``."""
    if not 0 < width < 100:
        raise PathError("'width' is the length of one code, such as 3.")
    codes = re.compile(f"[A-Za-z]{{1,{width}}}").findall
    run = re.compile(f"(?:[a-z]{{{width}}}[ ,;/]*)+", re.IGNORECASE).fullmatch

    def combine(places: list[int], shape: Shape) -> Pick:
        pick = picker(places)
        return lambda pieces: [
            code for text in pick(pieces) for code in (codes(text) if run(text) else (text,))
        ]

    return combine


def _punctuated(tag: str, options: Mapping[str, Any]) -> Callable[[list[int], Shape], Pick]:
    """Joins subfields, supplying the punctuation that UNIMARC and newer MARC 21 leave out."""
    marks: Mapping[str, str] = options.get("punctuation", {})
    if not all(len(code) in (1, 4) and isinstance(mark, str) for code, mark in marks.items()):
        raise PathError("Write 'punctuation' by subfield code, as in { b = \" : \" }.")
    marks = {**marks, **{key[3]: mark for key, mark in marks.items() if key[:-1] == tag}}
    subdivisions, separator = options.get("subdivisions", ""), options.get("separator", " ")

    def combine(places: list[int], shape: Shape) -> Pick:
        if len(places) == 1:
            return picker(places)
        codes = [(place, shape[place // 2]) for place in places]
        joints = [(place, code in subdivisions, marks.get(code)) for place, code in codes[1:]]
        first = places[0]

        def joined(pieces: list[str]) -> tuple[str]:
            text = pieces[first].strip()
            for place, subdivides, mark in joints:
                part = pieces[place].strip()
                if not text or not part:
                    text = text or part
                elif subdivides:
                    text = f"{trim_isbd(text) if text[-1] in '.,' else text} -- {part}"
                elif part[0] in ",.":
                    text += part if part[1:2] == " " else " " + part
                elif mark is None or part[0] in ":;=/([" or _closed(text, mark):
                    text += separator + part
                else:
                    text += mark + part
            return (text,)

        return joined

    return combine


def _closed(text: str, mark: str) -> bool:
    """Whether `text` ends in punctuation that does the work of `mark`."""
    if text[-1] not in ".?!":
        return text[-1] in ":;=/,"
    # Before ISBD a full stop led to the subtitle, but that of an abbreviation leads nowhere.
    return mark == ". " or (mark == " : " and trim_isbd(text) != text)


def _filtered(select_for: _SelectFor, path: Path, options: Mapping[str, Any]) -> _SelectFor:
    """Leaves out the fields that fail the path's indicators, 'having' or 'lacking'."""
    having, lacking = options.get("having"), options.get("lacking")

    def for_shape(shape: Shape) -> Select | None:
        if path.indicators and not path.indicators.match(shape[0]):
            return None
        if (having and not first_place(having, shape)) or (lacking and first_place(lacking, shape)):
            return None
        return select_for(shape)

    return for_shape


def _as_title(texts_for: _TextsFor, indicator: int) -> _SelectFor:
    """Gives a title its filing form, by the indicator (none for 0) or by non-sorting marks."""
    if indicator not in (0, 1, 2):
        raise PathError("'nonfiling' is 1 or 2 for the indicator that counts, or 0 for neither.")

    def for_shape(shape: Shape) -> Select | None:
        if not (texts := texts_for(shape)):
            return None
        count = shape[0][indicator - 1] if indicator else "0"
        skip = int(count) if "0" < count <= "9" else 0

        def select(pieces: list[str]) -> Sequence[str | Hit]:
            found = texts(pieces)
            for text in found:
                if skip or "\x9c" in text or "\x89" in text:
                    return [Hit(each, normal=_filing_form(each, skip)) for each in found]
            return found

        return select

    return for_shape


def _filing_form(title: str, skip: int) -> str | None:
    unmarked, marks = _NON_SORTING.subn("", title)
    if marks:
        return unmarked
    title = normalize("NFD", title.lstrip())  # A diacritic counts as a character.
    # A count that ends within a word is a slip, such as a 4 left from a template.
    return title[skip:] if skip and not title[skip - 1 : skip + 1].isalnum() else None


def _table(name: str, context: PathContext) -> Mapping[str, str]:
    if name not in context.tables:
        hint = nearest(name, context.tables)
        raise PathError(f"There is no table {name!r}. Add [tables.{name}]. {hint}")
    return context.tables[name]


def _authority(pieces: list[str], places: list[int], files: Mapping[str, str]) -> str | None:
    """A heading's URI: given outright, or as a number of one of the authority `files`."""
    for place in places:
        text = pieces[place]
        source, _, number = text.partition(")") if text[0] == "(" else ("", "", text)
        number = number.strip()
        if number.startswith(("http://", "https://")):
            return number.rstrip(".")
        if (base := files.get(source[1:])) and number.replace("-", "").isalnum():
            return base + number
    return None


def _as_heading(texts_for: _TextsFor, context: PathContext) -> _SelectFor:
    """Gives a term its scheme, from the indicators or $2, and its URI."""
    named = "vocabulary" in context.options
    schemes = _table(context.options["vocabulary"], context) if named else {}
    files = context.tables.get("authorities", {})

    def for_shape(shape: Shape) -> Select | None:
        if not (texts := texts_for(shape)):
            return None
        pair = shape[0]
        indicated = schemes.get(pair) or schemes.get("*" + pair[1]) or schemes.get(pair[0] + "*")
        source = first_place("2", shape) if named and not indicated else None
        links = places_of(context.options.get("authority", ""), shape)

        def select(pieces: list[str]) -> Sequence[Hit]:
            scheme = indicated
            if source:
                code = pieces[source].strip(" .")
                scheme = schemes.get(code.lower(), code)
            if len(found := texts(pieces)) != 1:
                return [Hit(text, scheme=scheme) for text in found]
            uri = _authority(pieces, links, files) if links else None
            return (Hit(found[0], None, scheme, uri),)

        return select if indicated or source or links else texts

    return for_shape


def _relator_codes(path: Path, options: Mapping[str, Any]) -> str:
    codes: str = options.get("relators", "")
    # In MARC 21's meeting names $e is a subordinate unit, and the relator term is in $j.
    is_meeting = all(tag.endswith("11") for tag in path.tags)
    return codes.replace("e", "j") if is_meeting else codes


def _as_name(texts_for: _TextsFor, path: Path, context: PathContext) -> _SelectFor:
    """Gives a name its relator term and its URI, and keeps or drops it by its relators."""
    options = context.options
    relator_codes = _relator_codes(path, options)
    wanted = frozenset(map(str, options.get("relator", ())))
    unwanted = frozenset(map(str, options.get("not_relator", ())))
    terms = Memo(partial(_term, context.tables.get("relators", {})), most=1024, longest=200)
    files = context.tables.get("authorities", {})

    def for_shape(shape: Shape) -> Select | None:
        if title := first_place("t", shape):  # What follows the title of a work is about the work.
            shape = shape[: title // 2]
        relators = places_of(relator_codes, shape)
        if not (texts := texts_for(shape)) or (wanted and not relators):
            return None
        links = places_of(options.get("authority", ""), shape)

        def select(pieces: list[str]) -> Sequence[Hit]:
            found = [term for place in relators if (term := terms[pieces[place]])]
            if not unwanted.isdisjoint(found) or (wanted and wanted.isdisjoint(found)):
                return ()
            relator = found[0] if found else None
            uri = _authority(pieces, links, files) if links else None
            return [Hit(text, None, None, uri, None, relator) for text in texts(pieces)]

        return select if relators or links else texts

    return for_shape


def _term(terms: Mapping[str, str], given: str) -> str:
    """The relator term for a code, a link or an abbreviation. Empty for an unknown code."""
    key = normalize("NFC", given).rpartition("relators/")[2].strip(" .,;:()[]").lower()
    is_code = key.isdigit() or "://" in key
    return terms.get(key, "" if is_code else key)
