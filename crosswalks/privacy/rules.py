"""`Privacy`: which fields are private, by convention or by a library's own list."""

import re
from dataclasses import dataclass
from fnmatch import translate
from functools import cached_property

from schemas import GatewayError, clean_text

_NOT_IN_NAME = re.compile(r"(?:[^\w*]|_)+")
_LANGUAGE = re.compile(r"\[[\w-]*\]$|@[a-z]{2,3}(?:-\w+)*$")
_MARC_FIELD = re.compile(r"[0-9X]{3}(?![0-9]{2})", re.IGNORECASE)
_LONGEST_NAME = 200

_INSIDE = (
    r"(?:private|internal|staff|non\.?public|confidential|admin(?:istrative)?|catalog(?:u)?er)"
)
_PRIVATE_NAME = re.compile(
    rf"(?:dc\.)?description\.provenance|(?:note|description)\.{_INSIDE}(?:\..*)?"
)
_ADMINISTRATIVE_NAME = re.compile(
    rf"(?:.*\.)?(?:{_INSIDE}\.?s?\.?(?:note|comment|remark)s?|(?:notes?|comments?)\.{_INSIDE}"
    r"|(?:depositor|submitter|donor)\.?(?:e\.?mail|address|phone)|depositor|submitter"
    r"|ownerid|lastmodifiedby|is(?:viewable|manageable)by(?:user|role))"
    r"|private|confidential|fedora\.createdby"
)
# DSpace logs each step of a deposit with the person's address, and many sites' crosswalks pass
# the log on as a description. It is translated, so its shape is a better sign than its words.
_DEPOSIT_LOG = re.compile(
    r"\([^\s()@]+@[^\s()]+\)\s+(?:on|em|el|le|am)\s+\d{4}-\d\d-\d\d"
    r"|^\s*(?:Submitted|Approved for entry into archive|Rejected|Item withdrawn|License granted) by"
    r" [^@]{1,200}@|Made available in DSpace on \d"
)

_LOG_WORDS = (b"Submitted by", b"archive by", b"Rejected by", b"granted by", b"drawn by")
_LOG_DATE = re.compile(rb"\)\s+\w\w\s+\d{4}-")


class PrivacyError(GatewayError):
    """An entry in the list of private fields cannot name a field."""


@dataclass(frozen=True)
class Privacy:
    """The built-in rules, and further `fields` that a library keeps private.

    Each is a MARC path such as ``9XX`` or ``852p``, or the name of an element, a column or a
    property, in which ``*`` stands for any text.
    """

    fields: tuple[str, ...] = ()
    removed: frozenset[str] = frozenset()
    """The texts of values that were taken out of one record by hand."""

    def check(self) -> None:
        """Raise `PrivacyError` for a field that cannot be meant."""
        from crosswalks.privacy.marc import listed_path

        for field in self.fields:
            if not _plain(field).strip("*.") or len(field) > _LONGEST_NAME:
                raise PrivacyError(
                    f"{field[:40]!r} names no field. Give a MARC tag such as 9XX or 852p, or the "
                    "name of an element or column."
                )
            if _MARC_FIELD.match(field):
                listed_path(field, strict=True)

    def hides(self, *names: str, text: str = "", administrative: bool) -> bool:
        """Whether a field is to go that has `text`, and is known by any of `names`."""
        if text and (is_deposit_log(text) or (self.removed and clean_text(text) in self.removed)):
            return True
        return any(
            _PRIVATE_NAME.fullmatch(name)
            or (administrative and _ADMINISTRATIVE_NAME.fullmatch(name))
            or (self._listed and self._listed.match(name))
            for name in map(_plain, names)
        )

    def may_be_in(self, data: bytes, *, is_xml: bool, is_flat: bool) -> bool:
        """False if a glance shows that nothing in `data` is private. Flat is plain Dublin Core."""
        if b"\0" in data[:4]:  # UTF-16
            return True
        if _may_hold_deposit_log(data):
            return True
        if is_flat and not self.fields:
            return b".provenance" in data
        data = data.lower()
        in_markup = is_xml and not self.fields
        return any(w in data and (not in_markup or _in_markup(w, data)) for w in self._words)

    @cached_property
    def _listed(self) -> re.Pattern[str] | None:
        # A prefix is the document's own choice, so an entry holds whichever it has.
        names = {each for field in self.fields for each in (field, field.rpartition(":")[2])}
        return re.compile("|".join(translate(_plain(name)) for name in names)) if names else None

    @cached_property
    def _words(self) -> tuple[bytes, ...]:
        """One of these is part of every private name."""
        built_in = "provenance priva internal staff nonpub non-pub non_pub confid admin cataloger"
        words = [*built_in.split(), "cataloguer", "non pub", "datafield"]
        for field in self.fields:
            runs = re.findall("[a-z0-9]+", _plain(field.rpartition(":")[2]))
            words.append(runs[-1] if runs and field.isascii() else "")
        return tuple(word.encode() for word in words)


BUILT_IN = Privacy()


def is_deposit_log(text: str) -> bool:
    return ("@" in text or "DSpace" in text) and _DEPOSIT_LOG.search(text) is not None


def _may_hold_deposit_log(data: bytes) -> bool:
    if b"in DSpace" in data:
        return True
    if b"@" not in data and not (b"&" in data and (b"&#64;" in data or b"&#x40;" in data)):
        return False
    return any(sign in data for sign in _LOG_WORDS) or _LOG_DATE.search(data) is not None


def _in_markup(word: bytes, xml: bytes) -> bool:
    """Whether `word` is in a tag, other than that of the public ``dcterms:provenance``."""
    at = -1
    while (at := xml.find(word, at + 1)) >= 0:
        in_tag = xml.rfind(b"<", 0, at) > xml.rfind(b">", 0, at)
        if in_tag and not (word == b"provenance" and xml[at - 1 : at] == b":"):
            return True
    return False


def _plain(name: str) -> str:
    """A name in one spelling: ``Staff Note [en]`` gives ``staff.note``."""
    return _NOT_IN_NAME.sub(".", _LANGUAGE.sub("", name.strip()).casefold()).strip(".")
