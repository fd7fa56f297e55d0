"""The grammar of BibTeX and BibLaTeX: entries, their fields, abbreviations and names."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from crosswalks.mapping.syntax import RecordError
from crosswalks.meaning import name_kind
from crosswalks.readers.base import MAX_RECORD_BYTES
from schemas import Value

ENTRY_START = re.compile(r"@[ \t]*([A-Za-z][\w-]*)\s*([{(])")

_GAP = re.compile(r"(?:[\s,]++|%[^\n]*+)*+")
_KEY = re.compile(r"\s*+([^,{}=\n]*+|[^,{}\s\"]*+)\s*+(?=[,}])")
_FIELD_NAME = re.compile(r"([^=,{}\"\n]{1,100})=\s*")
_BARE = re.compile(r"[^,#{}()\"\n%=]*")
_JOIN = re.compile(r"\s*#\s*")
_DELIMITER = re.compile(r'\\.|[{}"]', re.DOTALL)
_UNESCAPED_DELIMITER = re.compile(r'[{}"]')
_AND = re.compile(r"\s+and\s+", re.IGNORECASE)
_COMMA = re.compile(r"(?<!\\),")
_SPACE = re.compile(r"(?<!\\)(?:\s|~)+")
_ONLY_GROUP = re.compile(r"\{_*\}")
_SPACED_COMMAND = re.compile(r"(\\[A-Za-z]+) +")


class Entry(NamedTuple):
    type: str
    key: str
    fields: list[tuple[str, str]]
    """Names in lower case, and LaTeX with the abbreviations written out."""
    end: int


def parse_entry(text: str, start: re.Match[str], strings: Mapping[str, str]) -> Entry:
    """The entry that begins with `start`, a match of `ENTRY_START`. Raises `RecordError`."""
    kind, closer = start[1].lower(), "}" if start[2] == "{" else ")"
    at, key, room = start.end(), "", MAX_RECORD_BYTES
    fields: list[tuple[str, str]] = []
    if kind != "string" and (found := _KEY.match(text, at)):
        at, key = found.end(), found[1].strip()
    while not text.startswith(closer, at := _end(_GAP, text, at)):
        if not (name := _FIELD_NAME.match(text, at)):
            where = f"after its field {fields[-1][0]!r}" if fields else "before its first field"
            what = f"has {text[at : at + 30]!r}" if at < len(text) else "breaks off"
            raise RecordError(f"The entry {what} {where}. Check its braces and quotes.")
        field, pieces, at = name[1].strip().lower(), [], name.end()
        while True:
            piece, at = _piece(text, at, field, strings)
            pieces.append(piece)
            if (room := room - len(piece)) < 0:
                raise RecordError(f"The entry is over the limit of {MAX_RECORD_BYTES >> 20} MiB.")
            if not (join := _JOIN.match(text, at)):
                break
            at = join.end()
        fields.append((field, "".join(pieces)))
    return Entry(kind, key, fields, at + 1)


def _end(pattern: re.Pattern[str], text: str, at: int) -> int:
    return found.end() if (found := pattern.match(text, at)) else at


def _piece(text: str, at: int, field: str, strings: Mapping[str, str]) -> tuple[str, int]:
    if not text.startswith(("{", '"'), at):
        end = _end(_BARE, text, at)
        word = text[at:end].strip()
        return strings.get(word.lower(), word), end
    # BibTeX counts a brace after a backslash and Biber does not, and files are written for both.
    for delimiters in (_DELIMITER, _UNESCAPED_DELIMITER):
        depth = 0
        for mark in delimiters.finditer(text, at + 1):
            if not depth and mark[0] == ("}" if text[at] == "{" else '"'):
                if text[mark.end() :][:200].strip():
                    return text[at + 1 : mark.start()], mark.end()
                break
            depth += (mark[0] == "{") - (mark[0] == "}")
    raise RecordError(f"The entry breaks off in its field {field!r}. Check its braces and quotes.")


class Name(NamedTuple):
    """In LaTeX. A body, which is written in braces, has only `whole`."""

    family: str = ""
    given: str = ""
    suffix: str = ""
    whole: str = ""


def names(field: str) -> Iterator[Name]:
    """The names in a field such as ``author``, in any of BibTeX's three orders."""
    for name in _split(_AND, _SPACED_COMMAND.sub(r"\1{}", _spaced_accents(field))):
        parts = _split(_COMMA, name)
        if name.lower().rstrip(".") in ("others", "et al") or not parts:
            continue
        # Many files leave out the braces that would keep a body's name whole.
        is_body = len(parts) == 1 and name_kind(Value("", name)) == "body" and _is_long(name)
        if is_body or _ONLY_GROUP.fullmatch(_masked(name)):
            yield Name(whole=name)
        elif "family=" in name:  # BibLaTeX's extended form
            named = {k.strip(): v for k, _, v in (part.partition("=") for part in parts)}
            family = f"{named.get('prefix', '')} {named.get('family', '')}"
            yield Name(family, named.get("given", ""), named.get("suffix", ""))
        elif len(parts) == 3:
            yield Name(parts[0], parts[2], parts[1])
        elif len(parts) > 1:
            yield Name(parts[0], ", ".join(parts[1:]))
        else:
            words = _split(_SPACE, parts[0])
            suffix = words.pop() if len(words) > 2 and words[-1] in ("Jr.", "Jr", "III") else ""
            particles = (n for n, word in enumerate(words) if word[0].islower())
            cut = next(particles, len(words) - 1)
            yield Name(" ".join(words[cut:]), " ".join(words[:cut]), suffix)


def _is_long(name: str) -> bool:
    """Frank Press and George M. Church are persons."""
    return name.count(" ") > 1 and "." not in name


def _spaced_accents(field: str) -> str:
    r"""With ``\c c`` as ``\c{c}``, so that its space does not part two words."""
    return re.sub(r"(\\[uHvdckbtr]) +(\w)", r"\1{\2}", field)


def _masked(text: str) -> str:
    """`text` at its own length, with all that is inside braces hidden."""
    if "{" not in text:
        return text
    depth, shown = 0, []
    for character in text:
        depth -= character == "}" and depth > 0
        shown.append("_" if depth else character)
        depth += character == "{"
    return "".join(shown)


def _split(separator: re.Pattern[str], text: str) -> list[str]:
    cuts = [0, *(at for found in separator.finditer(_masked(text)) for at in found.span()), None]
    pieces = (text[start:end].strip() for start, end in zip(cuts[::2], cuts[1::2], strict=True))
    return [piece for piece in pieces if piece]
