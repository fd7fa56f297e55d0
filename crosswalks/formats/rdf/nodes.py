"""The nodes of one record's graph, and their labels."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from crosswalks.formats.rdf.record_types import LABELS, local_name
from crosswalks.formats.rdf.terms import NIL, decode
from crosswalks.formats.rdf.vocabularies import short_name
from crosswalks.mapping.syntax import Hit

Subgraph = dict[str, list[tuple[str, str]]]
"""By subject, the short names of its predicates with their objects. ``^name`` leads backwards."""

_MOST_LABEL_HOPS = 4
_RANK = {name: rank for rank, name in enumerate(LABELS)}
_MEMBER = re.compile(r"rdf:_(\d{1,9})")
_ABSOLUTE = re.compile(r"[A-Za-z][\w+.-]*:\S+")
_GIVEN = ("foaf:givenName", "foaf:givenname", "foaf:firstName", "schema:givenName")
_FAMILY = (
    "foaf:familyName",
    "foaf:surname",
    "foaf:family_name",
    "foaf:lastName",
    "schema:familyName",
)
_SCHEME_BY_IRI = (
    ("id.loc.gov/authorities/subjects", "LCSH"),
    ("id.loc.gov/authorities/genreForms", "LCGFT"),
    ("d-nb.info/gnd/", "GND"),
    ("d-nb.info/standards/elementset/gnd", "GND"),
    ("id.worldcat.org/fast", "FAST"),
    ("id.nlm.nih.gov/mesh", "MESH"),
    ("vocab.getty.edu/aat", "AAT"),
    ("dewey.info/", "DDC"),
)
_SCHEME_BY_TYPE = {
    **{f"bf:{name}": name.upper() for name in ("Isbn", "Issn", "Doi", "Lccn", "Urn")},
    "bf:Hdl": "Handle",
    "bf:OclcNumber": "OCLC",
    "bf:ClassificationLcc": "LCC",
    "bf:ClassificationDdc": "DDC",
    "bf:ClassificationUdc": "UDC",
    **{f"dcterms:{name}": name for name in ("LCSH", "LCC", "DDC", "UDC", "MESH", "URI", "IMT")},
}
_KIND_BY_TYPE = {
    **dict.fromkeys(("Person", "DifferentiatedPerson", "PersonalName"), "person"),
    **dict.fromkeys(("Organization", "Organisation", "CorporateBody", "CorporateName"), "body"),
    **dict.fromkeys(("CollegeOrUniversity", "Corporation", "Jurisdiction"), "body"),
    **dict.fromkeys(("Meeting", "ConferenceOrEvent"), "meeting"),
    **dict.fromkeys(("Place", "PlaceOrGeographicName", "Geographic"), "place"),
    "Family": "family",
}


class Node(NamedTuple):
    """A subject or an object, with the property by which it was reached."""

    graph: Subgraph
    term: str
    via: str = ""

    @property
    def iri(self) -> str | None:
        return decode(self.term)[0] if self.term[0] == "<" else None

    def statements(self) -> Iterator[tuple[str, "Node"]]:
        for name, term in self.graph.get(self.term, ()):
            if name[0] != "^":
                yield name, Node(self.graph, term, name)

    def objects(self, *names: str) -> list["Node"]:
        graph = self.graph
        return [Node(graph, term, name) for name, term in graph.get(self.term, ()) if name in names]

    def types(self) -> list[str]:
        return [short_name(node.term) for node in self.objects("rdf:type")]

    def text(self, *names: str) -> str:
        """The first literal under any of `names`."""
        found = (node.term for node in self.objects(*names) if node.term[0] == '"')
        return decode(next(found, '""'))[0].strip()

    def members(self) -> list["Node"]:
        """What a list or a container holds, in order; any other node is its own only member."""
        if self.term[0] == '"':
            return [self]
        members, seen, waiting = [], set(), [self.term]
        while waiting:
            term = waiting.pop()
            if term in seen or term == NIL:
                continue
            statements = self.graph.get(term, ()) if term[0] != '"' else ()
            numbered = [
                (int(m[1]), each) for name, each in statements if (m := _MEMBER.match(name))
            ]
            held = [each for _, each in sorted(numbered, key=lambda pair: pair[0])]
            held += [each for name, each in statements if name == "rdf:first"]
            held += [each for name, each in statements if name == "rdf:rest"]
            if held:
                seen.add(term)
                waiting += reversed(held)
            else:
                members.append(Node(self.graph, term, self.via))
        return members

    def hits(self) -> list[Hit]:
        """The text of each member: a literal's own, a node's label, or failing that its IRI."""
        return [hit for member in self.members() if (hit := member.label())]

    def label(self, hops: int = 0) -> Hit | None:
        if self.term[0] == '"':
            text, lang, datatype = decode(self.term)
            kind = short_name(datatype) if datatype else ""
            return Hit(text, lang, local_name(kind) if kind[:8] == "dcterms:" else None, node=self)
        address = self.iri
        uri = address if address and _ABSOLUTE.fullmatch(address) else None
        if hops < _MOST_LABEL_HOPS and (found := self._own_label(hops + 1)):
            if self.objects("bf:agent"):  # A contribution's own IRI names nobody.
                return found._replace(node=self)
            scheme, said = self._scheme() or found.scheme, self._kind() or found.kind
            return found._replace(scheme=scheme, uri=uri, node=self, kind=said)
        return Hit(address, None, self._scheme(), uri, node=self) if address else None

    def _own_label(self, hops: int) -> Hit | None:
        if self.term not in self.graph:
            return None
        # BIBFRAME's contributions and schema.org's roles stand between a work and a person.
        for agent in self.objects("bf:agent", *[self.via] * self.via.startswith("schema:")):
            if self.via != "schema:isPartOf" or not self.objects("schema:name"):
                return agent.label(hops)
        if main := self.objects("bf:mainTitle"):
            return self._title(main[0], hops)
        family, given = self.text(*_FAMILY), self.text(*_GIVEN)
        if family and not self.objects("foaf:name", "schema:name"):
            return Hit(f"{family}, {given}" if given else family)
        candidates = [
            (_RANK[key], _language_rank(node.term), place, node)
            for place, (name, node) in enumerate(self.statements())
            if (key := "gndo:preferredName" if name[:18] == "gndo:preferredName" else name) in _RANK
        ]
        for *_, node in sorted(candidates, key=lambda each: each[:3]):
            # A value that is itself a node without a label says no more than our own IRI.
            if (hit := node.label(hops)) and hit.text.strip() and hit.text != node.iri:
                return hit
        return None

    def _title(self, main: "Node", hops: int) -> Hit | None:
        if (hit := main.label(hops)) is None:
            return None
        part = ", ".join(filter(None, (self.text("bf:partNumber"), self.text("bf:partName"))))
        text = " : ".join(filter(None, (hit.text.strip(), self.text("bf:subtitle"))))
        text = f"{text.rstrip('.')}. {part}" if part else text
        skip = self.text("bflc:nonSortNum")
        normal = text[int(skip) :] if len(skip) == 1 and "1" <= skip <= "9" else None
        return Hit(text, hit.lang, normal=normal)

    def _kind(self) -> str | None:
        kinds = (_KIND_BY_TYPE.get(local_name(name)) for name in self.types())
        return next(filter(None, kinds), None)

    def _scheme(self) -> str | None:
        for member_of in self.objects("dcam:memberOf"):
            return local_name(short_name(member_of.term)) or None
        for name in self.types():
            if name in _SCHEME_BY_TYPE:
                return _SCHEME_BY_TYPE[name]
        sources = self.objects("bf:source", "skos:inScheme", "mads:isMemberOfMADSScheme")
        terms = " ".join(node.term for node in (self, *sources))
        named = (scheme for part, scheme in _SCHEME_BY_IRI if part in terms)
        if self.via == "schema:identifier":
            return self.text("schema:propertyID").rpartition("/")[2].upper() or None
        return next(named, None) if "ubject" in self.via or "genre" in self.via else None


def _language_rank(term: str) -> int:
    """An authority may have labels in forty languages, and one is enough."""
    return 1 if term.endswith('"@en') else 2 if '"@' in term[-12:] else 0
