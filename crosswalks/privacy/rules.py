"""`Privacy`: which fields are private, by convention or by a library's own list."""

import re
from dataclasses import dataclass
from fnmatch import translate
from functools import cached_property, lru_cache

from crosswalks.memo import Memo
from schemas import GatewayError, clean_text

_NOT_IN_NAME = re.compile(r"(?:[^\w*]|_)+")
_LANGUAGE = re.compile(r"\[[\w-]*\]$|@[a-z]{2,3}(?:-\w+)*$")
_MARC_FIELD = re.compile(r"[0-9X]{3}(?![0-9]{2})", re.IGNORECASE)
_PICA_FIELD = re.compile(r"[012][0-9]{2}[A-Z@](?:\$\w)?")
_START_TAG = re.compile(rb"<[^/][^>]*")
_LONGEST_NAME = 200

_INSIDE = (
    r"(?:private|internal|staff|non\.?public|confidential|admin(?:istrative)?|catalog(?:u)?er)"
)
_PRIVATE_NAME = re.compile(
    r"(?:dc\.)?description\.provenance"
    rf"|(?:note|odd|description|(?:object|event)descriptionset)\.{_INSIDE}(?:\..*)?"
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

_WORDS = (
    *("provenance", "priva", "internal", "staff", "confid", "admin", "cataloger", "cataloguer"),
    *("nonpub", "non-pub", "non_pub", "non pub", "non.pub", "datafield"),
)
"""One of these is part of every name that is private by convention, or of MARC within XML."""
_LOG_WORDS = re.compile(rb"by(?:(?<=ted by)|(?<=archive by)|(?<=drawn by))")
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
            if _MARC_FIELD.match(field) and not _PICA_FIELD.fullmatch(field):
                listed_path(field, strict=True)

    def hides(self, *names: str, text: str = "", administrative: bool) -> bool:
        """Whether a field is to go that has `text`, and is known by any of `names`."""
        if text and (is_deposit_log(text) or (self.removed and clean_text(text) in self.removed)):
            return True
        return any(_hides_name(name, self._listed, administrative) for name in names)

    def may_be_in(self, data: bytes, *, is_xml: bool, is_flat: bool) -> bool:
        """False if a glance shows that nothing in `data` is private. Flat is plain Dublin Core."""
        if b"\0" in data[:4]:  # UTF-16
            return True
        if _may_hold_deposit_log(data):
            return True
        if is_flat and not self.fields:
            return b".provenance" in data
        if is_xml and not self.fields:
            return any(map(_TELLING_TAGS.__getitem__, _START_TAG.findall(data)))
        data = data.lower()
        return any(word in data for word in self._words)

    @cached_property
    def _listed(self) -> re.Pattern[str] | None:
        # A prefix is the document's own choice, so an entry holds whichever it has.
        names = {each for field in self.fields for each in (field, field.rpartition(":")[2])}
        return re.compile("|".join(translate(_plain(name)) for name in names)) if names else None

    @cached_property
    def _words(self) -> tuple[bytes, ...]:
        """One of these is part of every private name."""
        words = list(_WORDS)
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
    return bool(_LOG_WORDS.search(data) or _LOG_DATE.search(data))


def _is_telling(start_tag: bytes) -> bool:
    """Whether an element may be private. ``dcterms:provenance`` is not."""
    text = start_tag.decode("latin-1").lower().replace(":provenance", "")
    return any(word in text for word in _WORDS)


_TELLING_TAGS: Memo[bytes, bool] = Memo(_is_telling, most=4096, longest=1000)


@lru_cache(maxsize=4096)
def _hides_name(name: str, listed: re.Pattern[str] | None, administrative: bool) -> bool:
    name = _plain(name)
    return bool(
        _PRIVATE_NAME.fullmatch(name)
        or (administrative and _ADMINISTRATIVE_NAME.fullmatch(name))
        or (listed and listed.match(name))
    )


def _plain(name: str) -> str:
    """A name in one spelling: ``Staff Note [en]`` gives ``staff.note``."""
    return _NOT_IN_NAME.sub(".", _LANGUAGE.sub("", name.strip()).casefold()).strip(".")
