"""Finding the sentences of errors and warnings in the source, to list them for translators.

Readers, mappings, the harvester and the application know nothing of languages, and mark no
messages. So their strings are told from data by their look: a sentence has a full stop, and a
phrase has one of the small words of English. See `gateway.web.report_wording`.
"""

import ast
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from gateway.web.report_wording import split_sentences, without_commands

_ROOT = Path(__file__).parents[2]
_SOURCES = (
    "crosswalks/**/*.py",
    "harvester/*.py",
    "schemas/*.py",
    *(f"gateway/{part}/**/*.py" for part in ("harvesting", "ingest", "federation", "jobs")),
    *(f"gateway/{part}/**/*.py" for part in ("access", "catalogue", "editing", "records")),
    "gateway/search/curation/*.py",
    "gateway/store/sources.py",
)
# These hold vocabularies, or speak only to programmers, the log or the command line.
_SILENT = re.compile(
    r"/(writers|citations|normalisers)/|/(documenting|drafting|from_roles|plugins|pymarc_records"
    r"|rdflib_graphs|record_types|registry|registry_entry|sickle_api|source_lists"
    r"|\w+_models|cas|cql|effective_rights|ldap|signing_in)\.py|^schemas/(kinds|record|roles)\.py"
)
_NOT_SHOWN = re.compile(r"(re|regex|log|logging)\..*|(Attribute|Type|NotImplemented|OS)Error")
_SMALL_WORD = re.compile(
    r"(?<!\S)(a|an|the|is|are|it|its|has|have|no|not|of|or|in|by|with|and|this|too|off|cannot"
    r"|that|through|holds|one|another|other|row|line|record|page|sheet|entry)(?![^\s,])"
)
_PLACE = "\0"
_PLACES = re.compile(rf"{_PLACE}(?: ?{_PLACE})*")
_OTHER_SENTENCE = re.compile(rf"^{_PLACE} (?=[A-Z][a-z]+ )|(?<=\.){_PLACE}$")
# A position whose number is added elsewhere.
_UNNUMBERED = re.compile(r", (line|row|record)$")
_LONGEST_PHRASE = 200


def report_messages() -> list[str]:
    """Each sentence or phrase, with ``{1}``, ``{2}`` and so on where its values go."""
    found: dict[str, None] = {}
    for source in _SOURCES:
        for path in sorted(_ROOT.glob(source)):
            if not _SILENT.search(path.relative_to(_ROOT).as_posix()):
                found.update(dict.fromkeys(messages_in(path.read_text(encoding="utf-8"))))
    return list(found)


def messages_in(source: str) -> Iterator[str]:
    for text in _strings(ast.parse(source)):
        if " " not in text or "\n" in text or "%s" in text:
            continue
        for sentence in split_sentences(without_commands(text.strip().replace("{}", _PLACE))):
            pattern = _OTHER_SENTENCE.sub("", _PLACES.sub(_PLACE, sentence))
            if _UNNUMBERED.search(pattern):
                pattern += f" {_PLACE}"
            if _is_prose(pattern):
                yield _numbered(pattern)


def _strings(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Expr(value=ast.Constant()):
            return
        case ast.Call(func=called) if _NOT_SHOWN.fullmatch(ast.unparse(called)):
            return
        case ast.Attribute(value=ast.Constant(), attr="split"):
            return
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            yield "".join(str(p.value) if isinstance(p, ast.Constant) else _PLACE for p in parts)
            for part in parts:
                if not isinstance(part, ast.Constant):
                    yield from _strings(part)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _strings(child)


def _is_prose(pattern: str) -> bool:
    # Syntax, and what would fit almost any text.
    if pattern.startswith(("@", "-")) or re.fullmatch(rf"{_PLACE} \w+ {_PLACE}", pattern):
        return False
    if pattern.endswith((".", "?")) or re.fullmatch(rf"[A-Z][a-z]+ [a-z].*: {_PLACE}", pattern):
        return bool(re.search(r"[A-Za-z]{2} | [a-z]{2}", pattern))
    return " " in pattern and len(pattern) < _LONGEST_PHRASE and bool(_SMALL_WORD.search(pattern))


def _numbered(pattern: str) -> str:
    numbers = count(1)
    return re.sub(_PLACE, lambda _: f"{{{next(numbers)}}}", pattern)
