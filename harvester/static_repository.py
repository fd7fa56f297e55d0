"""Answering OAI-PMH requests from a static repository: one XML file that holds everything."""

import re
from typing import Self
from xml.sax.saxutils import escape

from harvester.errors import BadResponse
from harvester.transport import Reply
from schemas.namespaces import OAI
from schemas.xml_encoding import to_utf8
from schemas.xml_repair import attributes, find_root

_PREFIX = rb"(?:[\w.\-]+:)?"
_SECTION = re.compile(
    rb"<(" + _PREFIX + rb"(Identify|ListMetadataFormats|ListRecords))(\s[^<>]*)?(?<!/)>"
)
_METADATA_PREFIX = re.compile(rb"""metadataPrefix\s*=\s*["']([^"']*)""")
_DECLARATION = re.compile(rb"""xmlns:[\w.\-]+\s*=\s*(?:"[^"]*"|'[^']*')""")
_CLOSED = re.compile(rb"</" + _PREFIX + rb"Repository\s*>")


class StaticRepository:
    """The file is cut as bytes, so that a broken record is repaired or lost by itself.

    Dates are ignored: the whole file has come anyway, and those who edit one forget its datestamps.
    """

    def __init__(self, reply: Reply, data: bytes, declarations: bytes) -> None:
        self._reply = reply._replace(body=b"", headers=reply.headers.copy())
        self._reply.headers["Content-Type"] = "text/xml; charset=utf-8"
        self._declarations = declarations
        self._sections: dict[tuple[str, str], tuple[bytes, bytes]] = {}
        reached = 0
        while start := _SECTION.search(data, reached):
            reached = data.find(b"</" + start[1], start.end())
            if reached < 0:
                raise _breaks_off(reply)
            named = _METADATA_PREFIX.search(start[3] or b"")
            key = start[2].decode(), named[1].decode() if named else ""
            own, before = self._sections.get(key, (b"", b""))
            own = own or b" ".join(_DECLARATION.findall(start[3] or b""))
            self._sections[key] = own, before + data[start.end() : reached]

    @classmethod
    def within(cls, reply: Reply) -> Self | None:
        """The repository that a reply holds, if it is one."""
        head = reply.body[:8192].replace(b"\0", b"")
        if reply.status != 200 or b"/static-repository" not in head:
            return None
        data = to_utf8(reply.body, reply.charset)[0]
        root = find_root(data)
        if root is None or root[1].rpartition(b":")[2] != b"Repository":
            return None
        if not _CLOSED.search(data):
            raise _breaks_off(reply)
        named = (b"%b=%b" % pair for pair in attributes(root) if pair[0].startswith(b"xmlns:"))
        return cls(reply, data, b" ".join(named))

    def answer(self, arguments: dict[str, str]) -> Reply:
        start = b'<OAI-PMH xmlns="%b" %b>' % (OAI.encode(), self._declarations)
        return self._reply._replace(body=start + self._content(arguments) + b"</OAI-PMH>")

    def _content(self, arguments: dict[str, str]) -> bytes:
        verb = arguments["verb"]
        if verb == "ListSets" or "set" in arguments:
            return b'<error code="noSetHierarchy">A static repository has no sets</error>'
        prefix = arguments.get("metadataPrefix", "")
        section = self._sections.get(("ListRecords", prefix) if prefix else (verb, ""))
        if section is None:
            code = b"cannotDisseminateFormat" if prefix else b"badVerb"
            return b'<error code="%b">The static repository has no such section</error>' % code
        name = re.escape(escape(arguments.get("identifier", "")).encode())
        if verb == "GetRecord" and not re.search(rb">\s*%b\s*<" % name, section[1]):
            return b'<error code="idDoesNotExist"/>'
        return b"<%b %b>%b</%b>" % (verb.encode(), *section, verb.encode())


def _breaks_off(reply: Reply) -> BadResponse:
    return BadResponse(f"{reply.url} is a static repository that breaks off.", "Try again later.")
