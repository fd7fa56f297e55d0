"""The OAI-PMH provenance container, which says where a harvested record came from."""

from datetime import datetime
from functools import lru_cache

from lxml import etree

from provider.syntax import format_date, parse_date, xml_uri
from schemas.namespaces import PROVENANCE, XSI

_OPEN = (
    f'<provenance xmlns="{PROVENANCE}" xmlns:xsi="{XSI}" '
    f'xsi:schemaLocation="{PROVENANCE} {PROVENANCE}.xsd">'
)
_BETWEEN = "</identifier><datestamp>"

# A page repeats a few harvest dates hundreds of times.
_common_date = lru_cache(maxsize=1024)(format_date)


def provenance(
    base_url: str,
    identifier: str,
    datestamp: str | None,
    namespace: str,
    harvested: datetime,
    *,
    altered: bool = True,
    earlier: str | None = None,
) -> bytes:
    """An element for `Entry.about`, valid whatever the origin sent.

    `earlier` is the ``originDescription`` that came with the record, as XML. The time of the
    harvest stands in for a datestamp that is missing or illegal.
    """
    return ProvenanceWriter(base_url, namespace, harvested, altered)(identifier, datestamp, earlier)


class ProvenanceWriter:
    """`provenance` for the records that came from one repository at one time."""

    def __init__(
        self, base_url: str, namespace: str, harvested: datetime, altered: bool = True
    ) -> None:
        self._when = _common_date(harvested)
        self._start, self._end = _frame(base_url, namespace, self._when, altered)

    def __call__(self, identifier: str, datestamp: str | None, earlier: str | None) -> bytes:
        when = self._when
        datestamp = _date_or(datestamp, when)
        nested = _rewritten(earlier, when) if earlier else ""
        return (
            f"{_OPEN}{self._start}{xml_uri(identifier)}{_BETWEEN}{datestamp}{self._end}"
            f"{nested}</originDescription></provenance>"
        ).encode()


@lru_cache(maxsize=1024)
def _frame(base_url: str, namespace: str, harvested: str, altered: bool) -> tuple[str, str]:
    """What stands before a record's identifier and after its datestamp."""
    return (
        f'<originDescription harvestDate="{harvested}" altered="{"true" if altered else "false"}">'
        f"<baseURL>{xml_uri(base_url)}</baseURL><identifier>",
        f"</datestamp><metadataNamespace>{xml_uri(namespace)}</metadataNamespace>",
    )


def _date_or(text: str | None, fallback: str) -> str:
    if not text:
        return fallback
    if parse_date(text):
        return text
    try:
        return format_date(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        return fallback


def _rewritten(xml: str, fallback_date: str) -> str:
    """A partner's chain of origins in our own words, since theirs may not be valid."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(xml.encode(), parser)
    except (etree.XMLSyntaxError, UnicodeError):
        return ""
    starts = []
    for origin in root.iter("{*}originDescription"):
        base_url, identifier, datestamp, namespace = (
            (origin.findtext("{*}" + name) or "").strip()
            for name in ("baseURL", "identifier", "datestamp", "metadataNamespace")
        )
        harvested = _date_or(origin.get("harvestDate"), fallback_date)
        altered = origin.get("altered") not in ("false", "0")
        start, end = _frame(base_url, namespace, harvested, altered)
        starts.append(start + xml_uri(identifier) + _BETWEEN + _date_or(datestamp, harvested) + end)
    return "".join(starts) + "</originDescription>" * len(starts)
