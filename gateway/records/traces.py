"""Finding and blanking what logs and reports quote of records that are being erased."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from gateway.store import Store
from gateway.store.quarantine import Quarantined
from gateway.store.stored import StoredRecord

ERASED = "[erased]"

_QUOTING = frozenset(("error", "errors", "warnings", "rejections", "held_examples"))
"""The keys under which runs, jobs and sources keep text that may quote a record."""
_PREVIEWS = ("batch-trial", "export-trial", "export", "values")
"""Kinds of job whose results are values of any records, and can be asked for again."""
_TYPED_IN = ("action", "selection")
"""The arguments of a batch edit that hold what somebody typed, beside `_CODES`."""
_CODES = ("verb", "attribute", "source", "spec", "permissions")
_REPORTS = "quality-report"
_WORD = re.compile(r"\w+")
# Logs shorten what they quote, so a text is known by its first words.
_FIRST_WORDS = 6
_SHORTEST = 4


class Traces:
    """The names and texts by which some records can be recognised in a line of a log."""

    def __init__(self, versions: Iterable[StoredRecord] = ()) -> None:
        self._ids: set[str] = set()
        self._phrases: set[tuple[str, ...]] = set()
        self._typed: set[tuple[str, ...]] = set()
        self._identifiers: set[str] = set()
        for version in versions:
            self._add(version)

    def _add(self, version: StoredRecord) -> None:
        self._ids.add(version.id)
        self._identifiers.add(version.identifier)
        phrases = {_phrase(version.identifier), *(_phrase(each.text) for each in version.values)}
        self._phrases |= phrases
        if not version.run:
            typed = version.correction.values() if version.checksum else [version.values]
            self._typed |= {_phrase(each.text) for values in typed for each in values}

    def quoted_in(self, line: str) -> bool:
        return self._id_in(line) or _has_any(line, self._phrases)

    def named_by(self, action: str, text: str) -> bool:
        """Whether a line of the audit log is about one of the records."""
        # A bare number is as likely to be a run's or a job's.
        names = {word for word in text.split() if "record" in action or not word.isdecimal()}
        if self._id_in(text) or not names.isdisjoint(self._identifiers):
            return True
        if any(" " in each and each in text for each in self._identifiers):
            return True
        # The line for a new record has no id, only what was typed.
        return "record" in action and _has_any(text, self._typed)

    def ids_in(self, text: str) -> str:
        return " ".join(word for word in _WORD.findall(text) if word in self._ids)

    def held_by(self, entry: Quarantined) -> bool:
        """Whether an entry that was too damaged to have a key holds one of the identifiers."""
        data = entry.item.original.data if entry.item.original and not entry.identifier else b""
        return any(
            re.search(rb"(?<!\w)%b(?!\w)" % re.escape(each.encode()), data)
            for each in self._identifiers
            if data and len(each) >= 2 * _SHORTEST
        )

    def _id_in(self, text: str) -> bool:
        return not self._ids.isdisjoint(_WORD.findall(text))


def _phrase(text: str) -> tuple[str, ...]:
    words = tuple(_WORD.findall(text.casefold())[:_FIRST_WORDS])
    return words if sum(map(len, words)) >= _SHORTEST else ()


def _has_any(line: str, phrases: set[tuple[str, ...]]) -> bool:
    words = tuple(_WORD.findall(line.casefold()))
    return any(
        words[start : start + length] in phrases
        for start in range(len(words))
        for length in range(1, _FIRST_WORDS + 1)
    )


def blank_logs(store: Store, traces: Traces, whole_source: str | None = None) -> None:
    """Blank the lines that hold `traces`, and all that could quote a record of `whole_source`."""

    def blanked(source: str, kept: dict[str, Any]) -> dict[str, Any]:
        quotes = bool if source == whole_source else traces.quoted_in
        return {k: _blanked(each, quotes) if k in _QUOTING else each for k, each in kept.items()}

    def job(row: dict[str, Any]) -> dict[str, Any]:
        result = blanked(row["source"], row["result"])
        # A trial shows a file's first records, whichever source it was meant for.
        result |= {"samples": []} if "samples" in result else {}
        arguments = {
            key: _blanked(each, traces.quoted_in) if key in _TYPED_IN else each
            for key, each in row["arguments"].items()
        }
        return {
            "result": result,
            "arguments": arguments,
            **blanked(row["source"], {"error": row["error"]}),
        }

    store.erasing.rewrite_log("runs", lambda r: {"details": blanked(r["source"], r["details"])})
    store.erasing.drop_ended_jobs(_PREVIEWS)
    store.erasing.rewrite_log("jobs", job)
    store.erasing.rewrite_log("audit_log", partial(_audit_entry, traces))
    with store.transaction():
        for source in store.sources.all():
            if (state := blanked(source.name, dict(source.state))) != source.state:
                store.sources.update(source.name, state=state)
        for name in store.documents.all(_REPORTS):
            store.documents.remove(_REPORTS, name)


def blank_file_names(store: Store, record_id: str, paths: Iterable[str]) -> None:
    """Blank the lines of the audit log that name erased files."""
    names = {path.rpartition("/")[2] for path in paths}

    def entry(row: dict[str, Any]) -> dict[str, Any]:
        text = " ".join([row["target"], *map(str, row["details"].values())])
        # A long line was cut short, perhaps within a name.
        is_cut = "…" in text and record_id in text
        if not is_cut and not any(_has_name(text, name) for name in names):
            return {}
        return {"target": record_id if record_id in text else ERASED, "details": {}}

    store.erasing.rewrite_log("audit_log", entry)


def _has_name(text: str, name: str) -> bool:
    return name in text and bool(re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w.-])", text))


def _blanked(kept: Any, quotes: Callable[[str], bool]) -> Any:
    if isinstance(kept, dict):
        return {k: each if k in _CODES else _blanked(each, quotes) for k, each in kept.items()}
    if isinstance(kept, list):
        return [_blanked(each, quotes) for each in kept]
    return ERASED if isinstance(kept, str) and quotes(kept) else kept


def _audit_entry(traces: Traces, row: dict[str, Any]) -> dict[str, Any]:
    """Who did what and when stays; the words that they typed go."""
    text = " ".join([row["target"], *map(str, row["details"].values())])
    if "erase" in row["action"] or not traces.named_by(row["action"], text):
        return {}
    return {"target": traces.ids_in(text) or ERASED, "details": {}}
