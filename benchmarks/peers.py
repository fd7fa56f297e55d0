"""What the gateway is measured against: ``python -m benchmarks.peers NAME ARGUMENT``."""

import sys
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

PAGE_SIZE = 500


def parse_with_pymarc(path: str) -> None:
    import pymarc

    with Path(path).open("rb") as file:
        print(sum(1 for record in pymarc.MARCReader(file, hide_utf8_warnings=True) if record))


def read_with_sickle(url: str) -> None:
    from sickle import Sickle

    print(sum(1 for record in Sickle(url).ListRecords(metadataPrefix="oai_dc") if record.metadata))


def serve_with_oaipmh(path: str) -> None:
    """Serves the records of an ``oai_dc`` document from memory."""
    from lxml import etree
    from oaipmh import common, metadata, server

    now, records = datetime(2020, 1, 1), []
    for _, element in etree.iterparse(path, tag="{*}dc"):
        fields: dict[str, list[str]] = {}
        for child in element:
            fields.setdefault(etree.QName(child).localname, []).append(child.text)
        element.clear()
        header = common.Header(None, f"oai:example.org:{len(records)}", now, ["local"], False)
        records.append((header, common.Metadata(None, fields), None))
    identity = common.Identify("Peer", "", "2.0", [], now, "no", "YYYY-MM-DD", [], False)

    class Repository:
        def identify(self) -> Any:
            return identity

        def listRecords(self, cursor: int, batch_size: int, **_: Any) -> Any:
            return records[cursor : cursor + batch_size]

    registry = metadata.MetadataRegistry()
    registry.registerWriter("oai_dc", server.oai_dc_writer)
    provider = server.BatchingServer(Repository(), registry, resumption_batch_size=PAGE_SIZE)
    _serve(provider.handleRequest)


def replay(folder: str) -> None:
    """Serves saved pages from memory, so that a harvester's time is its own."""
    pages = {file.stem: file.read_bytes() for file in Path(folder).iterdir()}
    _serve(lambda query: pages[query.get("resumptionToken") or query["verb"]])


def _serve(answer: Callable[[dict[str, str]], bytes]) -> None:
    from waitress.server import create_server

    def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        body = answer(dict(parse_qsl(environ["QUERY_STRING"])))
        headers = [("Content-Type", "text/xml; charset=utf-8"), ("Content-Length", str(len(body)))]
        start_response("200 OK", headers)
        return [body]

    # The same server as the gateway's, with the same buffers.
    from gateway.server.http_server import BUFFERS

    server: Any = create_server(application, host="127.0.0.1", port=0, **BUFFERS)
    print(f"http://127.0.0.1:{server.effective_port}", flush=True)
    server.run()


_PEERS = {
    "pymarc": parse_with_pymarc,
    "sickle": read_with_sickle,
    "oaipmh": serve_with_oaipmh,
    "replay": replay,
}

if __name__ == "__main__":
    _PEERS[sys.argv[1]](sys.argv[2])
