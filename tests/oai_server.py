"""An OAI-PMH repository on loopback that misbehaves on request.

Its attributes set how it behaves throughout. `fault` makes chosen requests go wrong: a fault is
a function from the right `Answer` to the one that is sent.
"""

import json
import socket
import struct
import threading
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

from schemas.namespaces import DC, MARCXML, OAI, OAI_DC

NAMESPACES = {"oai_dc": OAI_DC, "marc21": MARCXML}


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    wait: float = 0
    """Seconds of silence before the answer."""
    drip: float = 0
    """Seconds between its bytes."""
    reset: bool = False


@dataclass
class Entry:
    title: str
    datestamp: str
    sets: tuple = ()
    deleted: bool = False
    about: str = ""


def envelope(content, date="2024-06-01T12:00:00Z"):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="{OAI}">'
        f"<responseDate>{date}</responseDate><request>here</request>{content}</OAI-PMH>"
    ).encode()


def answer(body=b"", status=200, **headers):
    """A fault that sends this instead."""
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return lambda right: Answer(body, status, named)


def error(code, status=200):
    return answer(envelope(f'<error code="{code}">No</error>'), status)


def rewrite(old, new):
    return lambda right: replace(right, body=right.body.replace(old, new))


def cut(right):
    """The body breaks off, though HTTP sees nothing wrong."""
    return replace(right, body=right.body[: len(right.body) * 2 // 3])


def reset(right):
    return replace(right, reset=True)


class OaiServer:
    def __init__(self, records=0, page_size=3, context=None):
        self.entries = {}
        self.page_size = page_size
        self.clock = datetime(2024, 1, 1, tzinfo=UTC)
        self.seconds = True
        self.takes_seconds = True
        self.obeys_dates = True
        self.deletions = "persistent"
        self.announces = True
        self.by_offset = False
        self.by_date = False
        self.only_post = False
        self.token_life = None
        """How many pages a list lasts before its token is refused."""
        self.formats = ["oai_dc"]
        self.delivers = {"oai_dc", "marc21"}
        self.set_names = {}
        self.requests = []
        self.request_headers = []
        self.most_at_once = 0
        self._at_once = 0
        self._faults = []
        self._lock = threading.RLock()
        self.closing = threading.Event()
        for number in range(1, records + 1):
            self.put(number)
        self.tick(days=2)
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.repository = self
        self._http.handle_error = lambda *_: None
        if context:
            self._http.socket = context.wrap_socket(self._http.socket, server_side=True)
        self.url = f"http{'s' if context else ''}://127.0.0.1:{self._http.server_port}/oai"
        threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.closing.set()
        self._http.shutdown()
        self._http.server_close()

    def tick(self, **interval):
        self.clock += timedelta(**interval)
        return f"{self.clock:%Y-%m-%dT%H:%M:%SZ}"

    def put(self, number, title=None, **more):
        """Add or change a record. The title is sent as it is, unescaped."""
        with self._lock:
            title = f"Title {number}" if title is None else title
            self.entries[identifier(number)] = Entry(title, self.tick(hours=1), **more)

    def delete(self, number):
        self.put(number, deleted=True, sets=self.entries[identifier(number)].sets)

    def vanish(self, *numbers):
        with self._lock:
            for number in numbers:
                del self.entries[identifier(number)]

    def live(self):
        return {name: entry.title for name, entry in self.entries.items() if not entry.deleted}

    def fault(self, fault, page=None, times=1, verb="ListRecords"):
        """Apply `fault` to the next requests for this verb and page; `times=None` for all."""
        self._faults.append({"fault": fault, "page": page, "times": times, "verb": verb})

    def heal(self):
        self._faults.clear()

    def asked(self, verb="ListRecords"):
        return [request for request in self.requests if request.get("verb") == verb]

    def respond(self, arguments, headers):
        with self._lock:
            self.requests.append(arguments)
            self.request_headers.append(headers)
            verb = arguments.get("verb")
            query = _decode(arguments) if "resumptionToken" in arguments else arguments
            result = Answer(envelope(self._content(verb, query), self.tick(seconds=1)))
            for rule in self._faults:
                wanted = rule["verb"] in (None, verb) and rule["times"] != 0
                if wanted and rule["page"] in (None, (query or {}).get("page", 1)):
                    rule["times"] = rule["times"] and rule["times"] - 1
                    result = rule["fault"](result) or result
            return result

    def busy(self, change):
        with self._lock:
            self._at_once += change
            self.most_at_once = max(self.most_at_once, self._at_once)

    def _content(self, verb, query):
        if query is None or query.get("page", 1) > (self.token_life or 10**9):
            return '<error code="badResumptionToken"/>'
        if query.get("metadataPrefix", "oai_dc") not in self.delivers:
            return '<error code="cannotDisseminateFormat"/>'
        content = {
            "Identify": self._identify,
            "ListMetadataFormats": self._formats,
            "ListSets": self._sets,
            "GetRecord": self._get_record,
            "ListRecords": self._list,
            "ListIdentifiers": lambda query: self._list(query, headers_only=True),
        }.get(verb, lambda query: '<error code="badVerb"/>')(query)
        return content if content.startswith("<error") else f"<{verb}>{content}</{verb}>"

    def _identify(self, query):
        return (
            f"<repositoryName>Test Library</repositoryName><baseURL>{self.url}</baseURL>"
            "<protocolVersion>2.0</protocolVersion><adminEmail>oai@example.org</adminEmail>"
            "<earliestDatestamp>2024-01-01</earliestDatestamp>"
            f"<deletedRecord>{self.deletions}</deletedRecord>"
            f"<granularity>YYYY-MM-DD{'Thh:mm:ssZ' if self.seconds else ''}</granularity>"
        )

    def _formats(self, query):
        return "".join(
            f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>x</schema>"
            f"<metadataNamespace>{NAMESPACES.get(prefix, 'urn:other')}</metadataNamespace>"
            "</metadataFormat>"
            for prefix in self.formats
        )

    def _sets(self, query):
        sets = "".join(
            f"<set><setSpec>{spec}</setSpec><setName>{escape(name)}</setName></set>"
            for spec, name in self.set_names.items()
        )
        return sets or '<error code="noSetHierarchy"/>'

    def _get_record(self, query):
        if query["identifier"] not in self.entries:
            return '<error code="idDoesNotExist"/>'
        return self._record(query["identifier"], query["metadataPrefix"])

    def _list(self, query, headers_only=False):
        start, end = query.get("from", ""), query.get("until", "")
        if "T" in start + end and not (self.seconds and self.takes_seconds):
            return '<error code="badArgument"/>'
        if not self.obeys_dates:
            start = end = ""
        names = sorted(
            (
                name
                for name, entry in self.entries.items()
                if start <= entry.datestamp
                and entry.datestamp[: len(end)] <= end
                and ("set" not in query or query["set"] in entry.sets)
            ),
            key=lambda name: self.entries[name].datestamp if self.by_date else name,
        )
        number = query.get("page", 1)
        if self.by_offset:
            rest = names[(number - 1) * self.page_size :]
        else:
            rest = [name for name in names if name > query.get("after", "")]
        if not rest:
            return '<error code="noRecordsMatch"/>'
        page = rest[: self.page_size]
        prefix = query["metadataPrefix"]
        content = "".join(
            self._header(n) if headers_only else self._record(n, prefix) for n in page
        )
        token = _encode({**query, "page": number + 1, "after": page[-1]}) if rest != page else ""
        size = f' completeListSize="{len(names)}"' if self.announces else ""
        if token or number > 1:
            content += f"<resumptionToken{size}>{token}</resumptionToken>"
        return content

    def _header(self, name):
        entry = self.entries[name]
        status = ' status="deleted"' if entry.deleted else ""
        sets = "".join(f"<setSpec>{spec}</setSpec>" for spec in entry.sets)
        return (
            f"<header{status}><identifier>{name}</identifier>"
            f"<datestamp>{entry.datestamp[: 20 if self.seconds else 10]}</datestamp>{sets}</header>"
        )

    def _record(self, name, prefix):
        entry = self.entries[name]
        if prefix == "marc21":
            payload = (
                f'<record xmlns="{MARCXML}"><leader>00000nam a2200000 a 4500</leader>'
                '<datafield tag="245" ind1="0" ind2="0">'
                f'<subfield code="a">{entry.title}</subfield></datafield></record>'
            )
        else:
            payload = (
                f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}">'
                f"<dc:title>{entry.title}</dc:title></oai_dc:dc>"
            )
        metadata = f"<metadata>{payload}</metadata>" if entry.title and not entry.deleted else ""
        return f"<record>{self._header(name)}{metadata}{entry.about}</record>"


def identifier(number):
    return f"oai:example.org:{number:04}"


def _encode(query):
    return urlsafe_b64encode(json.dumps(query).encode()).decode()


def _decode(arguments):
    with suppress(ValueError):
        return json.loads(urlsafe_b64decode(arguments["resumptionToken"]))


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        if self.server.repository.only_post:
            self.send_error(405)
        else:
            self._answer(urlsplit(self.path).query)

    def do_POST(self):
        assert self.headers["Content-Type"] == "application/x-www-form-urlencoded"
        self._answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def _answer(self, query):
        repository = self.server.repository
        repository.busy(+1)
        sent = repository.respond(dict(parse_qsl(query)), dict(self.headers))
        repository.closing.wait(sent.wait)
        repository.busy(-1)
        if sent.reset or repository.closing.is_set():
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.close_connection = True
            return
        self.send_response(sent.status)
        headers = {"Content-Type": "text/xml", "Content-Length": len(sent.body), **sent.headers}
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.close_connection = headers["Content-Length"] != len(sent.body)
        if not sent.drip:
            self.wfile.write(sent.body)
            return
        for byte in sent.body:
            self.wfile.write(bytes([byte]))
            if repository.closing.wait(sent.drip):
                return

    def log_message(self, *_):
        pass
