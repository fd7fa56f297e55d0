"""Validation of an OAI-PMH request's arguments against its verb."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from provider.errors import ProtocolError, shown
from provider.repository import Selection
from provider.syntax import PREFIX, SET_SPEC, parse_date
from schemas.text import legal_xml

MAX_LENGTH = 4096

_LIST = (("metadataPrefix",), ("from", "until", "set", "resumptionToken"))
# Each verb's required and optional arguments.
_VERBS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ("resumptionToken",)),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_PATTERNS = {"metadataPrefix": PREFIX, "set": SET_SPEC}


def check_arguments(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The arguments of a legal request, its verb among them."""
    pairs = list(pairs)
    verb = _verb([value for name, value in pairs if name == "verb"])
    required, optional = _VERBS[verb]
    arguments: dict[str, str] = {}
    for name, value in pairs:
        if name not in ("verb", *required, *optional):
            allowed = ", ".join(required + optional) or "no arguments"
            raise _bad(f"{verb} does not take {shown(name)}. It takes {allowed}.")
        if name in arguments:
            raise _bad(f"The argument {name} is repeated. Give it once.")
        _check_value(name, value)
        arguments[name] = value
    if "resumptionToken" in arguments:
        if len(arguments) > 2:
            raise _bad("A resumptionToken stands alone. Send only the verb with it.")
    elif missing := [name for name in required if name not in arguments]:
        raise _bad(f"{verb} needs {' and '.join(missing)}.")
    _bounds(arguments)
    return arguments


def selection_of(arguments: Mapping[str, str]) -> Selection:
    """What the checked arguments of a list request select."""
    return Selection(
        arguments["metadataPrefix"],
        arguments.get("set"),
        *_bounds(arguments),
        headers_only=arguments["verb"] == "ListIdentifiers",
    )


def _verb(given: list[str]) -> str:
    if len(given) == 1 and given[0] in _VERBS:
        return given[0]
    if len(given) == 1:
        fault = f"{shown(given[0])} is not a verb."
    else:
        fault = "The verb is repeated." if given else "The verb is missing."
    raise ProtocolError("badVerb", f"{fault} Give one of {', '.join(_VERBS)}.")


def _check_value(name: str, value: str) -> None:
    if not value:
        raise _bad(f"The argument {name} is empty. Give it a value or leave it out.")
    if len(value) > MAX_LENGTH:
        raise _bad(f"The argument {name} is longer than {MAX_LENGTH} characters.")
    pattern = _PATTERNS.get(name)
    if legal_xml(value) != value or (pattern and not pattern.fullmatch(value)):
        raise _bad(f"{shown(value)} is not a legal value of {name}.")


def _bounds(arguments: Mapping[str, str]) -> tuple[datetime | None, datetime | None]:
    start, end = _bound(arguments, "from"), _bound(arguments, "until")
    if start and end:
        if len(arguments["from"]) != len(arguments["until"]):
            raise _bad("from and until differ in granularity. Give two days or two times.")
        if start > end:
            raise _bad("from is later than until.")
    return start, end


def _bound(arguments: Mapping[str, str], name: str) -> datetime | None:
    if name not in arguments:
        return None
    if moment := parse_date(arguments[name], end_of_day=name == "until"):
        return moment
    raise _bad(
        f"{shown(arguments[name])} is not a date. "
        f"Write {name} as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ."
    )


def _bad(message: str) -> ProtocolError:
    return ProtocolError("badArgument", message)
