"""The normaliser for each role."""

from collections.abc import Callable

from crosswalks.normalisers.dates import normal_date
from crosswalks.normalisers.identifiers import scheme_and_normal
from crosswalks.normalisers.languages import normal_language
from crosswalks.normalisers.types import normal_type
from schemas import ROLES

_Result = tuple[str | None, str | None]
Normaliser = Callable[[str, str | None, str | None], _Result]
"""Takes a value's text, scheme and URI, and gives its scheme and normal form."""


def _date(text: str, scheme: str | None, uri: str | None) -> _Result:
    return scheme, normal_date(text)


def _language(text: str, scheme: str | None, uri: str | None) -> _Result:
    return scheme, normal_language(text) or (normal_language(uri) if uri else None)


def _type(text: str, scheme: str | None, uri: str | None) -> _Result:
    return scheme, (normal_type(uri) if uri else None) or normal_type(text)


_BY_ROLE: dict[str, Normaliser | None] = {"temporal": _date, "bibliographicCitation": None}
_BY_ELEMENT: dict[str, Normaliser] = {
    "date": _date,
    "language": _language,
    "type": _type,
    "identifier": scheme_and_normal,
    "relation": scheme_and_normal,
    "source": scheme_and_normal,
}


def normaliser_for(role: str | None) -> Normaliser | None:
    """The normaliser for values of `role`, if they have one."""
    return _BY_ROLE.get(role, _BY_ELEMENT.get(ROLES[role].element)) if role else None
