"""A client for tests, which validates every response that it gets."""

import threading
from contextlib import contextmanager
from pathlib import Path

from lxml import etree
from werkzeug.serving import WSGIRequestHandler, make_server

import schemas
from schemas.namespaces import OAI, OAI_DC, QDC, RDF
from tests.shared import xml_schema

METS = "http://www.loc.gov/METS/"
OWN_XSD = Path(schemas.__file__).parent / "xsd"
OWN_SCHEMAS = {QDC: OWN_XSD / "qdc.xsd", RDF: OWN_XSD / "rdf.xsd", METS: "mets.xsd"}
OPENAIRE = "http://namespace.openaire.eu/schema/oaire/"


def validate(data):
    """Payloads under our schemas are checked apart, as DCMI's XSD clashes with that of oai_dc.

    There is no XSD of OpenAIRE at hand.
    """
    root = etree.fromstring(data)
    for payload in root.xpath("*/o:record/o:metadata/*", namespaces={"o": OAI}):
        namespace = etree.QName(payload).namespace
        if namespace in OWN_SCHEMAS:
            xml_schema(OWN_SCHEMAS[namespace]).assertValid(payload)
        if namespace in (*OWN_SCHEMAS, OPENAIRE):
            payload.getparent().replace(payload, etree.Element(f"{{{OAI_DC}}}dc"))
    xml_schema().assertValid(root)


class Reply:
    def __init__(self, data):
        validate(data)
        self.data = data
        self.root = etree.fromstring(data)

    def all(self, name):
        return list(self.root.iter(name if "{" in name else f"{{{OAI}}}{name}"))

    def one(self, name):
        (element,) = self.all(name)
        return element

    def texts(self, name):
        return [element.text for element in self.all(name)]

    @property
    def error(self):
        return next((error.get("code") for error in self.all("error")), None)

    @property
    def token(self):
        return next(iter(self.texts("resumptionToken")), None)


class OaiClient:
    def __init__(self, app, path="/oai"):
        self.http = app.test_client()
        self.path = path

    def query(self, query, **options):
        response = self.http.get(self.path, query_string=query, **options)
        assert (response.status_code, response.mimetype) == (200, "text/xml")
        return Reply(response.data)

    def ask(self, verb, **arguments):
        return self.query({"verb": verb} | {k.rstrip("_"): v for k, v in arguments.items()})

    def pages(self, verb="ListRecords", **arguments):
        if verb != "ListSets":
            arguments.setdefault("metadataPrefix", "oai_dc")
        pages = [self.ask(verb, **arguments)]
        while token := pages[-1].token:
            pages.append(self.ask(verb, resumptionToken=token))
        return pages

    def identifiers(self, verb="ListIdentifiers", **arguments):
        return [text for page in self.pages(verb, **arguments) for text in page.texts("identifier")]


class _Quiet(WSGIRequestHandler):
    def log(self, *args):
        pass


@contextmanager
def serving(app):
    """The address of `app` on loopback."""
    server = make_server("127.0.0.1", 0, app, threaded=True, request_handler=_Quiet)
    thread = threading.Thread(target=server.serve_forever, args=(0.02,))
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()
        thread.join()
