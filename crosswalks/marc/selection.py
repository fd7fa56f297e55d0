"""What a path takes from a field, and the keys by which a MARC rule refines that.

Conditions and facets can say most of this too, but nearly every field of every record passes
through here, so each of MARC's own conventions is compiled to one small function.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any
from unicodedata import normalize

from crosswalks.mapping.syntax import Hit, PathContext, PathError
from crosswalks.marc.paths import Path
from crosswalks.normalisers import trim_isbd
from schemas.errors import nearest

__all__ = ["OPTIONS", "codes_read", "compile_select"]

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
}

_Texts = Callable[[str], list[str]]
_Select = Callable[[str], Sequence[str | Hit]]

_new = tuple.__new__  # Several times faster than calling a named tuple's class.
_NON_SORTING = re.compile("[\x88\x98][^\x88\x98\x89\x9c]*[\x89\x9c]|^[^\x88\x98]{0,8}[\x89\x9c]")
_SOURCE = re.compile("\x1f2([^\x1f]*)")


def compile_select(path: Path, context: PathContext) -> _Select:
    """The function that gives what `path` finds in a field's content. Raises `PathError`."""
    options = context.options
    if not path.codes:
        positions = path.positions or slice(None)
        return lambda content: (content[positions],)
    texts = _texts(path, options)
    select: _Select = texts
    if "relators" in options:
        select = _as_name(texts, path, context)
    elif "relator" in options or "not_relator" in options:
        raise PathError("Add 'relators', the subfields that hold the relator, such as \"4e\".")
    elif "nonfiling" in options:
        select = _as_title(texts, options["nonfiling"])
    elif "vocabulary" in options or "authority" in options:
        select = _as_heading(texts, context)
    return _filtered(select, path, options)


def codes_read(path: Path, options: Mapping[str, Any]) -> str:
    """The codes of all the subfields that go into the values."""
    beside: str = _relator_codes(path, options) + options.get("authority", "")
    return path.codes + beside + ("2" if "vocabulary" in options else "")


def _subfield_texts(codes: str) -> _Texts:
    return re.compile(f"\x1f[{re.escape(codes)}]([^\x1f]+)" if codes else "(?!)").findall


def _texts(path: Path, options: Mapping[str, Any]) -> _Texts:
    find, positions = _subfield_texts(path.codes), path.positions
    if positions:
        return lambda content: [text[positions] for text in find(content)]
    if "width" in options:
        return _cut(find, options["width"])
    if options.get("each"):
        return find
    if "punctuation" in options or "subdivisions" in options:
        return _punctuated(path.codes, options)
    join = options.get("separator", " ").join
    return lambda content: [join(found)] if len(found := find(content)) > 1 else found


def _cut(find: _Texts, width: int) -> _Texts:
    """Older records run codes together, as in ``engfre``."""
    if not 0 < width < 100:
        raise PathError("'width' is the length of one code, such as 3.")
    codes = re.compile(f"[A-Za-z]{{1,{width}}}").findall
    run = re.compile(f"(?:[a-z]{{{width}}}[ ,;/]*)+", re.IGNORECASE).fullmatch
    return lambda content: [
        code for text in find(content) for code in (codes(text) if run(text) else (text,))
    ]


def _punctuated(codes: str, options: Mapping[str, Any]) -> _Texts:
    """Joins subfields, supplying the punctuation that UNIMARC and newer MARC 21 leave out."""
    find = re.compile(f"\x1f([{re.escape(codes)}][^\x1f]+)").findall
    marks: Mapping[str, str] = options.get("punctuation", {})
    if not all(len(code) == 1 and isinstance(mark, str) for code, mark in marks.items()):
        raise PathError("Write 'punctuation' by subfield code, as in { b = \" : \" }.")
    subdivisions, separator = options.get("subdivisions", ""), options.get("separator", " ")

    def texts(content: str) -> list[str]:
        parts = find(content)
        if len(parts) == 1:
            return [parts[0][1:]]
        text = ""
        for found in parts:
            code, part = found[0], found[1:].strip()
            if not text or not part:
                text = text or part
            elif code in subdivisions:
                if text[-1] in ".,":
                    text = trim_isbd(text)
                text += " -- " + part
            elif part[0] in ",.":
                text += part if part[1:2] == " " else " " + part
            elif code in marks and part[0] not in ":;=/([" and not _closed(text, marks[code]):
                text += marks[code] + part
            else:
                text += separator + part
        return [text] if text else []

    return texts


def _closed(text: str, mark: str) -> bool:
    """Whether `text` ends in punctuation that does the work of `mark`."""
    if text[-1] not in ".?!":
        return text[-1] in ":;=/,"
    # Before ISBD a full stop led to the subtitle, but that of an abbreviation leads nowhere.
    return mark == ". " or (mark == " : " and trim_isbd(text) != text)


def _filtered(select: _Select, path: Path, options: Mapping[str, Any]) -> _Select:
    """Indicators, 'having' and 'lacking' as one pattern that a field must match."""
    pattern = path.indicators.pattern if path.indicators else ""
    if having := options.get("having"):
        pattern += f"(?=(?s:.*)\x1f[{re.escape(having)}])"
    if lacking := options.get("lacking"):
        pattern += f"(?!(?s:.*)\x1f[{re.escape(lacking)}])"
    if not pattern:
        return select
    matches = re.compile(pattern).match
    return lambda content: select(content) if matches(content) else ()


def _as_title(texts: _Texts, indicator: int) -> _Select:
    """Gives a title its filing form, by the indicator (none for 0) or by non-sorting marks."""
    if indicator not in (0, 1, 2):
        raise PathError("'nonfiling' is 1 or 2 for the indicator that counts, or 0 for neither.")

    def select(content: str) -> Sequence[str | Hit]:
        count = content[indicator - 1] if indicator else "0"
        if count in "0 " and "\x9c" not in content and "\x89" not in content:
            return texts(content)
        skip = int(count) if "0" < count <= "9" else 0
        return [Hit(text, normal=_filing_form(text, skip)) for text in texts(content)]

    return select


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


def _authority(context: PathContext) -> Callable[[str], str | None]:
    """Finds a heading's URI: given outright, or as a number of a file in the table."""
    find = _subfield_texts(context.options.get("authority", ""))
    files = context.tables.get("authorities", {})

    def authority(content: str) -> str | None:
        for text in find(content) if "/" in content or "(" in content else ():
            source, _, number = text.partition(")") if text[0] == "(" else ("", "", text)
            number = number.strip()
            if number.startswith(("http://", "https://")):
                return number.rstrip(".")
            if number.replace("-", "").isalnum() and (base := files.get(source[1:])):
                return base + number
        return None

    return authority


def _as_heading(texts: _Texts, context: PathContext) -> _Select:
    """Gives a term its scheme, from the indicators or $2, and its URI."""
    named = "vocabulary" in context.options
    schemes = _table(context.options["vocabulary"], context) if named else {}
    authority = _authority(context)

    @lru_cache(maxsize=128)
    def by_indicators(pair: str) -> str | None:
        return schemes.get(pair) or schemes.get("*" + pair[1]) or schemes.get(pair[0] + "*")

    def select(content: str) -> Sequence[Hit]:
        scheme = by_indicators(content[:2])
        if not scheme and named and (source := _SOURCE.search(content)):
            code = source[1].strip(" .")
            scheme = schemes.get(code.lower(), code)
        found = texts(content)
        uri = authority(content) if len(found) == 1 else None
        return [_new(Hit, (text, None, scheme, uri, None, None, None)) for text in found]

    return select


def _relator_codes(path: Path, options: Mapping[str, Any]) -> str:
    codes: str = options.get("relators", "")
    # In MARC 21's meeting names $e is a subordinate unit, and the relator term is in $j.
    is_meeting = all(tag.endswith("11") for tag in path.tags)
    return codes.replace("e", "j") if is_meeting else codes


def _as_name(texts: _Texts, path: Path, context: PathContext) -> _Select:
    """Gives a name its relator term and its URI, and keeps or drops it by its relators."""
    options = context.options
    find = _subfield_texts(_relator_codes(path, options))
    terms = context.tables.get("relators", {})
    wanted = frozenset(map(str, options.get("relator", ())))
    unwanted = frozenset(map(str, options.get("not_relator", ())))
    authority = _authority(context)

    @lru_cache(maxsize=1024)
    def term_for(given: str) -> str:
        key = normalize("NFC", given).rpartition("relators/")[2].strip(" .,;:()[]").lower()
        is_code = key.isdigit() or "://" in key
        return terms.get(key, "" if is_code else key)

    def select(content: str) -> Sequence[Hit]:
        if "\x1ft" in content:  # What follows the title of a work is about the work.
            content = content.partition("\x1ft")[0]
        relator = None
        if given := find(content):
            found = [term for text in given if (term := term_for(text))]
            if not unwanted.isdisjoint(found):
                return ()
            if found and not (wanted and wanted.isdisjoint(found)):
                relator = found[0]
        if wanted and not relator:
            return ()
        uri = authority(content)
        return [_new(Hit, (text, None, None, uri, None, relator, None)) for text in texts(content)]

    return select
