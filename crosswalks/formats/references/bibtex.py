"""The BibTeX reader. Each original carries the abbreviations and the parent entry that it needs."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from crosswalks.formats.references.bibtex_entries import ENTRY_START, Entry, names, parse_entry
from crosswalks.formats.references.trees import ReferenceDocument, add, content_key, new_tree
from crosswalks.formats.xml.named_parts import month_number
from crosswalks.mapping.syntax import RecordError
from crosswalks.normalisers.latex import plain_text
from crosswalks.readers.base import MAX_RECORD_BYTES, Reader, ReadError, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.roundtrip.record_keys import key_in
from schemas import Item, Original

MAX_ABBREVIATION = 10_000
MAX_WAITING = 50_000

_SIGNATURE = re.compile(
    rb"(?:^|[\r\n])[ \t]*@[ \t]*[A-Za-z]+\s*[{(][^\r\n=]*+\s*+(?:%.*\s*)*+[^\r\n=]*="
)
_LINE_START = re.compile(r"[\s\ufeff]*@[ \t]*[A-Za-z][\w-]*\s*(?:[{(]|$)")
_NEXT_ENTRY = re.compile(rf"%[^\n]*|(?<!\w){ENTRY_START.pattern}")
_ABBREVIATION = re.compile(r"[=#]\s*([^\s,#{}()\"%=]+)")
_PARENTS = re.compile("(?:mv)?(?:book|collection|proceedings|reference)|periodical|misc|xdata")
_NAME_FIELDS = ("author", "editor", "translator", "bookauthor", "editora", "editorb", "holder")
_VERBATIM_FIELDS = ("url", "doi", "eprint", "file", "pdf", "ee", "link", "crossref", "recordid")
_UNDASHED_FIELDS = ("keywords", "keyword", "pages", "isbn", "issn")
_INHERITED = (
    "booktitle booksubtitle editor publisher address location year month date series volume number "
    "edition isbn issn journal journaltitle organization institution"
)


def _recognises(head: bytes) -> bool:
    found = _SIGNATURE.search(head)
    # A spreadsheet may have an entry within a quoted cell.
    return bool(found and not re.sub(rb"%[^\r\n]*", b"", head[: found.start()]).count(b'"') % 2)


class _Cut(NamedTuple):
    text: str
    line: int
    parent: str = ""
    problem: str | None = None


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    """Entries keep their order, though a parent usually follows the entries that refer to it."""
    parents: dict[str, str] = {}
    waiting: deque[_Cut] = deque()

    def item(cut: _Cut) -> Item:
        position = f"{reading.name}, line {cut.line}"
        if cut.parent and cut.parent not in parents:
            reading.notify(f"{position}: its crossref {cut.parent!r} is not in the file.")
        text = "\n".join(filter(None, (cut.text, parents.get(cut.parent))))
        return Item(Original("bibtex", text.encode()), position, problem=cut.problem)

    for cut in _cuts(open_text(stream, reading), reading, parents):
        waiting.append(cut)
        while waiting and (
            not waiting[0].parent or waiting[0].parent in parents or len(waiting) > MAX_WAITING
        ):
            yield item(waiting.popleft())
    yield from map(item, waiting)


def _cuts(lines: Iterable[str], reading: Reading, parents: dict[str, str]) -> Iterator[_Cut]:
    strings: dict[str, str] = {}
    wanted: set[str] = set()
    met = False
    for line, block in _blocks(lines):
        at = counted = 0
        while start := _NEXT_ENTRY.search(block, at):
            at = start.end()
            if not start[1] or start[1].lower() in ("comment", "preamble"):
                continue
            line, counted, met = line + block.count("\n", counted, at), at, True
            try:
                entry = parse_entry(block, start, strings)
            except RecordError as error:
                yield _Cut(block[start.start() :].strip(), line, problem=str(error))
                break
            at = entry.end
            if entry.type == "string":
                _define(strings, entry, f"{reading.name}, line {line}")
                continue
            text = _with_abbreviations(block[start.start() : at], strings)
            if entry.key and (_PARENTS.fullmatch(entry.type) or entry.key.lower() in wanted):
                parents[entry.key.lower()] = text
            if parent := dict(entry.fields).get("crossref", "").strip().lower():
                wanted.add(parent)
            yield _Cut(text, line, parent)
    if not met:
        raise ReadError(f"{reading.name} has no BibTeX entries. Check that it is the right file.")


def _with_abbreviations(text: str, strings: dict[str, str]) -> str:
    used = dict.fromkeys(map(str.lower, _ABBREVIATION.findall(text))) if strings else {}
    lines = [f"@string{{{name} = {{{strings[name]}}}}}" for name in used if name in strings]
    return "\n".join([*lines, text])


def _define(strings: dict[str, str], entry: Entry, position: str) -> None:
    if any(len(text) > MAX_ABBREVIATION for _, text in entry.fields):
        raise ReadError(
            f"{position}: a @string is over the limit of {MAX_ABBREVIATION:,} characters, so the "
            "rest of the file was not read."
        )
    strings.update(entry.fields)


def _blocks(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The text from one line that begins an entry to the next, so a lost brace costs one entry."""
    first, size, block = 1, 0, list[str]()
    for number, line in enumerate(lines, 1):
        if "@" in line and _LINE_START.match(line):
            yield first, "".join(block)
            first, size, block = number, 0, []
        if size <= MAX_RECORD_BYTES:
            size += len(line)
            block.append(line)
    yield first, "".join(block)


READER = Reader("bibtex", _recognises, _split)


def document(text: str) -> ReferenceDocument:
    """An element for each field, and one for each name, with ``family`` and ``given``."""
    entry, *parents = entries_in(text)
    fields = entry.fields
    for parent in parents:
        offered = dict(parent.fields)
        host = "journal" if parent.type == "periodical" else "booktitle"
        offered.setdefault(host, offered.get("title", ""))
        own = {name for name, value in fields if value.strip()}
        wanted = (name for name in _INHERITED.split() if name in offered and name not in own)
        fields = [*fields, *((name, offered[name]) for name in wanted)]
    root = new_tree()
    add(root, "entrytype", entry.type)
    add(root, "citekey", entry.key)
    for field, value in fields:
        if field in _NAME_FIELDS:
            for name in names(value):
                element = add(root, field)
                for part, latex in zip(("family", "given", "suffix", "literal"), name, strict=True):
                    if latex:
                        add(element, part, plain_text(latex))
        elif field in _VERBATIM_FIELDS:
            add(root, field, re.sub(r"\\url\b|\\(?=[_%&#~$])|[{}]", "", value))
        elif field == "month" and (month := month_number(plain_text(value))):
            add(root, field, month)
        else:
            add(root, field, plain_text(value, dashes=field not in _UNDASHED_FIELDS))
    key = key_in(root.findtext("recordid")) or content_key(entry.key, root.findtext("title"))
    found = ReferenceDocument(root, "bibtex", key)
    if entry.type in ("xdata", "set"):
        found.skipped = f"a BibLaTeX @{entry.type} entry, which describes no work"
    return found


def entries_in(text: str) -> list[Entry]:
    """The entry of an original, and then any parent."""
    strings: dict[str, str] = {}
    entries, at = [], 0
    while start := ENTRY_START.search(text, at):
        entry = parse_entry(text, start, strings)
        at = entry.end
        if entry.type == "string":
            strings.update(entry.fields)
        else:
            entries.append(entry)
    if not entries:
        raise RecordError("There is no BibTeX entry here.")
    return entries
