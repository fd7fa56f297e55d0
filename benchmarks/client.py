"""The thinnest of HTTP clients, so that a server's time is its own."""

import html
import re
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

_TOKEN = re.compile(rb"<resumptionToken[^>]*>([^<]+)<")


class Client:
    def __init__(self, address: str) -> None:
        self._connection = HTTPConnection(urlsplit(address).netloc, timeout=120)

    def get(self, path: str, **query: str) -> bytes:
        self._connection.request("GET", f"{path}?{urlencode(query)}")
        response = self._connection.getresponse()
        body = response.read()
        if response.status != 200 or b"<error code" in body[:2000]:
            raise RuntimeError(f"{path} {query}: status {response.status}, {body[:600]!r}")
        return body

    def seconds(self, path: str, **query: str) -> float:
        start = time.perf_counter()
        self.get(path, **query)
        return time.perf_counter() - start

    def pages(self, prefix: str) -> Iterator[tuple[str, bytes]]:
        """Each page of ListRecords with the token that asked for it; the first has none."""
        token, page = "", self.get("/oai", verb="ListRecords", metadataPrefix=prefix)
        yield token, page
        while match := _TOKEN.search(page[-2000:]):
            token = html.unescape(match[1].decode())
            page = self.get("/oai", verb="ListRecords", resumptionToken=token)
            yield token, page
