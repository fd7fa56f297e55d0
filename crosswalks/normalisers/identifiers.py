"""Recognising standard numbers and links, and giving their canonical form."""

import re
from collections.abc import Callable
from operator import mul
from typing import NamedTuple
from urllib.parse import unquote

from schemas.text import is_web_link

_FLAGS = re.IGNORECASE | re.ASCII
_DASH = "-\u2010-\u2015\u2212"
_ISBN_LABEL = r"(?:urn:|info:eu-repo/semantics/altIdentifier/)?[ep]?-?isbn(?:[- ]?1[03]\b)?"
_ISBN = re.compile(
    rf"(?:{_ISBN_LABEL}[\s:/]*)?"
    rf"((?:97[89][{_DASH} ]?)?(?:\d[{_DASH} ]?){{9}}[\dX])(?![\dX])(?![{_DASH}/.]\d)",
    _FLAGS,
)
_SBN = re.compile(r"(?:sbn\s*)?((?:\d[- ]?){8}[\dX])(?![\dX-])", _FLAGS)
_ISSN_LABEL = r"(?:urn:|info:eu-repo/semantics/altIdentifier/)?[epl]?-?issn(?:-l)?"
_ISSN = re.compile(
    rf"(?:{_ISSN_LABEL}[\s:/]*)?(\d{{4}})[{_DASH} ]?(\d{{3}}[\dX])(?![\dX{_DASH}])", _FLAGS
)
_DOI = re.compile(
    r"(?:(?:urn:|info:|info:eu-repo/semantics/altIdentifier/)?doi[\s:/]*)?"
    r"((?:https?://)?(?:(?:dx\.|www\.)?doi\.org|hdl\.handle\.net)/(?:doi:)?)?"
    r"(10\.\d{4,9}(?:\.\d+)*(?:/|%2F)\S+)",
    _FLAGS,
)
_HANDLE = re.compile(
    r"((?:https?://)?hdl\.handle\.net/|(?:urn:|info:(?:eu-repo/semantics/altIdentifier/)?)?"
    r"(?:hdl|handle)[:/]\s*)?(\w+(?:\.[\w-]+)*/[^\s?#]+)(?:[?#]\S*)?",
    _FLAGS,
)
_ARK = re.compile(r"(?:https?://[^\s?#]+/)?ark:/?(\w{5,}/[^\s?#]+)\S*", _FLAGS)
_URN = re.compile(r"urn:([a-z0-9][a-z0-9-]{0,31}):(\S+)", _FLAGS)
_OCLC = re.compile(r"(?:\(OCoLC\)\s*|oclc[\s:]*)?(?:ocm|ocn|on|ocl7)?\s*0*(\d+)", _FLAGS)
_LCCN = re.compile(r"(?:lccn:?|info:lccn/)?([a-z]{0,3})(?:(\d{2,4})-(\d{1,6})|(\d{8,10}))", _FLAGS)
_LABEL = re.compile(r"(isbn|issn|doi|hdl|handle|ark|urn|oclc|ocolc|lccn)(?![a-z])")
_DIGIT_VALUES = bytes.maketrans(b"0123456789X", bytes(range(11)))
_NOT_DIGITS = re.compile(r"[^\dX]", re.ASCII)


class Identifier(NamedTuple):
    scheme: str
    normal: str | None
    """None for a web link, and for a number that is called an ISBN, say, and is not one."""


def _weighted(digits: str, weights: range) -> int:
    return sum(map(mul, digits.encode().translate(_DIGIT_VALUES), weights))


def _ean_check_digit(twelve: str) -> str:
    codes = twelve.encode()
    total = sum(codes[::2]) + 3 * sum(codes[1::2]) - 24 * ord("0")
    return str(-total % 10)


def normal_isbn(text: str) -> str | None:
    """The 13 digits of the ISBN that `text` begins with, if its check digit is right."""
    text = text.strip()
    if match := _ISBN.match(text):
        digits = _NOT_DIGITS.sub("", match[1].upper())
    elif match := _SBN.match(text):
        digits = "0" + _NOT_DIGITS.sub("", match[1].upper())
    else:
        return None
    if len(digits) == 13:
        return digits if digits[12] == _ean_check_digit(digits[:12]) else None
    if _weighted(digits, range(10, 0, -1)) % 11 or not digits.strip("0"):
        return None
    twelve = "978" + digits[:9]
    return twelve + _ean_check_digit(twelve)


def normal_issn(text: str) -> str | None:
    """The ISSN that `text` begins with, as ``1234-567X``, if its check digit is right."""
    if not (match := _ISSN.match(text.strip())):
        return None
    digits = (match[1] + match[2]).upper()
    if _weighted(digits, range(8, 0, -1)) % 11 or not digits.strip("0"):
        return None
    return f"{digits[:4]}-{digits[4:]}"


def normal_doi(text: str) -> str | None:
    """The DOI that `text` is or links to, bare and in lower case."""
    if not (match := _DOI.fullmatch(text.strip())):
        return None
    doi = match[2]
    if match[1] or "/" not in doi:
        doi = _unescaped(doi.partition("?")[0].partition("#")[0])
    return doi.rstrip(".,;").lower()


def normal_handle(text: str) -> str | None:
    """The Handle that `text` is or links to, as ``prefix/suffix``."""
    match = _HANDLE.fullmatch(text.strip())
    if not match or not (match[1] or match[2][0].isdigit()):
        return None
    return _unescaped(match[2]).rstrip("/")


def _unescaped(path: str) -> str:
    if "%" not in path:
        return path
    text = unquote(path)
    return text if text.isprintable() and " " not in text else path


def _normal_ark(text: str) -> str | None:
    match = _ARK.fullmatch(text)
    return f"ark:/{match[1].rstrip('/.')}" if match else None


def _normal_urn(text: str) -> str | None:
    match = _URN.fullmatch(text)
    return f"urn:{match[1].lower()}:{match[2]}" if match else None


def _normal_oclc(text: str) -> str | None:
    match = _OCLC.fullmatch(text)
    return match[1] if match else None


def _normal_lccn(text: str) -> str | None:
    if not (match := _LCCN.match(text.replace(" ", ""))):
        return None
    return match[1].lower() + (match[4] or match[2] + match[3].zfill(6))


_LINK = ("URI", None)
_NORMALISERS: dict[str, Callable[[str], str | None]] = {
    "ISBN": normal_isbn,
    "ISSN": normal_issn,
    "DOI": normal_doi,
    "Handle": normal_handle,
    "ARK": _normal_ark,
    "URN": _normal_urn,
    "OCLC": _normal_oclc,
    "LCCN": _normal_lccn,
}
_SCHEMES = {scheme.lower(): scheme for scheme in _NORMALISERS} | {
    **dict.fromkeys(("eissn", "pissn", "lissn", "e-issn", "issn-l"), "ISSN"),
    **dict.fromkeys(("eisbn", "isbn10", "isbn13"), "ISBN"),
    **dict.fromkeys(("uri", "url", "purl"), "URI"),
    "hdl": "Handle",
    "ocolc": "OCLC",
}
_KINDS = frozenset(_SCHEMES.values())


def recognise_identifier(text: str, scheme: str | None = None) -> Identifier | None:
    """What kind of identifier `text` is, where `scheme` is what its source calls it.

    A link to a resolver counts as the number that it resolves. A bare number is only taken for
    an ISBN or ISSN if its check digit is right and it looks like nothing else.
    """
    # In lower case, a scheme that only comes back as it was given is none of the kinds.
    known, normal = scheme_and_normal(text.strip(), scheme and scheme.lower())
    return Identifier(known, normal) if known and known in _KINDS else None


def scheme_and_normal(
    text: str, scheme: str | None, uri: str | None = None
) -> tuple[str | None, str | None]:
    """`recognise_identifier` for clean text. What is not recognised keeps the scheme given."""
    if scheme:
        known = scheme if scheme in _NORMALISERS else _SCHEMES.get(scheme.lower())
        if known is None:
            return scheme, None
        if known != "URI":
            return known, _NORMALISERS[known](text)
    if text[:8] != "https://":  # The commonest beginning of all.
        start = text[:60].lower()
        if not start.startswith(("https://", "http://")):
            if start[:1].isdigit():
                found = _bare(text)
            else:
                found = _labelled(text, start) if _LABEL.search(start) else None
            return found or (_LINK if scheme else (scheme, None))
    if "/10." in text and (doi := normal_doi(text)):
        return "DOI", doi
    if "handle.net/" in text and (handle := normal_handle(text)):
        return "Handle", handle
    # Whatever follows an ARK in a longer link is a page or a thumbnail of the object.
    if "/ark:" in text and (ark := _normal_ark(text)) and ark.count("/") == 2:
        return "ARK", ark
    return _LINK if is_web_link(text) else (scheme, None)


def _bare(text: str) -> Identifier | None:
    if doi := normal_doi(text):
        return Identifier("DOI", doi)
    # One local number of ten digits in eleven passes the check, and so does one span of years.
    match = _ISBN.match(text)
    if match and (len(match[1]) > 10 or _alone(text, 10)) and (isbn := normal_isbn(text)):
        return Identifier("ISBN", isbn)
    if text[4:5] == "-" and _alone(text, 9) and (issn := normal_issn(text)):
        is_span = "1400" <= issn[:4] < issn[5:] <= "2100" and issn[5:].isdigit()
        return None if is_span else Identifier("ISSN", issn)
    return None


def _alone(text: str, length: int) -> bool:
    """Whether nothing follows the first `length` characters but a remark in brackets."""
    return text[length:].lstrip()[:1] in ("", "(")


def _labelled(text: str, start: str) -> Identifier | None:
    for label in reversed(_LABEL.findall(start)):  # "urn:isbn:..." is an ISBN before it is a URN.
        scheme = _SCHEMES[label]
        if normal := _NORMALISERS[scheme](text):
            return Identifier(scheme, normal)
    return None
