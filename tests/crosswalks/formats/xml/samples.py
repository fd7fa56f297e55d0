"""Small XML documents, and ways to read them."""

import io

from crosswalks import Crosswalk
from crosswalks.files import read_items
from schemas import DEFAULT_ATTRIBUTES, Item, Original
from schemas.namespaces import DC, OAI, OAI_DC

CROSSWALK = Crosswalk()
NAMESPACES = f'xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}"'


def dc(title, more=""):
    return f"<oai_dc:dc><dc:title>{title}</dc:title>{more}</oai_dc:dc>"


def collection(*records):
    return f"<records {NAMESPACES}>\n" + "\n".join(records) + "\n</records>\n"


def oai_record(number, payload):
    header = f"<header><identifier>oai:example.org:{number}</identifier></header>"
    return f"<record>{header}<metadata>{payload}</metadata></record>"


def response(body):
    request = '<request verb="ListRecords">https://example.org/oai?verb=ListRecords</request>'
    return f'<OAI-PMH xmlns="{OAI}" {NAMESPACES}>{request}{body}</OAI-PMH>'


def listing(*payloads):
    records = (oai_record(number, each) for number, each in enumerate(payloads, 1))
    return response(f"<ListRecords>{''.join(records)}</ListRecords>")


def items_in(document, **options):
    data = document.encode() if isinstance(document, str) else document
    return list(read_items(io.BytesIO(data), name="sample", **options))


def outcomes_in(document, **options):
    return [CROSSWALK.apply(item) for item in items_in(document, **options)]


def titles_of(items):
    """Each item's title, or its status if it is not live."""
    outcomes = map(CROSSWALK.apply, items)
    return [DEFAULT_ATTRIBUTES.title(each.record) or each.status for each in outcomes]


def titles_in(document, **options):
    return titles_of(items_in(document, **options))


def mapped(xml, crosswalk=CROSSWALK):
    return crosswalk.apply(Item(Original("xml", xml.encode())))


def texts(record, role):
    return [value.text for value in record.values if value.attribute == role]
