"""Writing the audit log, with no secret in it."""

import logging
import re
import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from gateway.store import StoreError
from gateway.store.audit import Entry
from schemas.text import clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway


MASK = "•••"

_SECRET_NAME = re.compile(
    r"passw|secret|token|ticket|credential|header|webhook|api.?key", re.IGNORECASE
)
_SECRET_TEXT = re.compile(
    r"(?<=://)[^/\s]+(?=@)|\bgwt_[\w-]+"
    r"|(?P<kept>[?&;][\w.-]{0,40}(?:key|passw|pwd|secret|token|auth|sig)[\w.-]{0,40}=)[^&\s]+",
    re.IGNORECASE,
)
_LONGEST_TEXT = 200
_MOST_DETAILS = 20

log = logging.getLogger(__name__)


def record(gateway: "Gateway", entry: Entry, details: Mapping[str, object] = {}) -> None:
    """Add `entry`, at the present time.

    The action has happened by now, so if the store fails, the entry goes to the log instead.
    """
    given = ((name, text) for name, value in details.items() if (text := _text(value)))
    entry = replace(
        entry,
        time=int(time.time()),
        actor=_brief(entry.actor),
        target=_brief(masked("", entry.target)),
        details={_brief(k): _brief(masked(k, text)) for k, text in islice(given, _MOST_DETAILS)},
    )
    try:
        gateway.store.audit.add(entry)
    except StoreError as error:
        log.error("The audit log could not take %s. %s", entry, error)


def masked(name: str, text: str) -> str:
    """The value of a field or setting, without passwords, tokens or the credentials in URLs."""
    if text and _SECRET_NAME.search(name):
        return MASK
    return _SECRET_TEXT.sub(lambda match: (match["kept"] or "") + MASK, text)


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(filter(None, map(_text, value)))
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return str(value)


def _brief(text: str) -> str:
    text = clean_text(text[: _LONGEST_TEXT * 2])
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
