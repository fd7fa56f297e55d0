"""Splitting a graph into records, each with the statements that it needs to stand alone."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache

from crosswalks.formats.rdf import record_types as kinds
from crosswalks.formats.rdf.exported import LAYOUT, slot_key
from crosswalks.formats.rdf.graph import Graph, Statements
from crosswalks.formats.rdf.ntriples import broken_line
from crosswalks.formats.rdf.terms import BROKEN, TYPE, Batch, decode
from crosswalks.formats.rdf.vocabularies import short_name
from crosswalks.readers.base import MAX_RECORD_BYTES, ReadError, Reading
from crosswalks.roundtrip.layout import read_layout
from schemas import Item, Original

# Notes on a node, kept among its statements. "^" and a predicate is a link followed backwards.
_CITED, _NESTED, _REPAIR = "!cited", "!nested", "!repair"
_MOST_HOPS = 3
_HUB_STATEMENTS = 300
_MOST_REMEMBERED = 50_000
_MOST_TAKEN = 500_000


def cut(parsed: Iterable[Batch | Item], reading: Reading) -> Iterator[Item]:
    """What could not be parsed, and then the records. A file that breaks off gives what it had."""
    graph = Graph()
    failure = None
    try:
        try:
            for each in parsed:
                if isinstance(each, Batch):
                    _load(graph, each)
                else:
                    yield each
        except ReadError as error:
            failure = error
        yield from _Cutter(graph, reading).items()
    finally:
        graph.close()
    if failure:
        raise failure


@lru_cache(maxsize=4096)
def _notes_for(predicate: str) -> tuple[str | None, str | None]:
    """What a link tells about its object: if that has an IRI, and if it is blank."""
    name = short_name(predicate)
    if name in kinds.COMPANION_OF:
        return "^", "^"
    if kinds.local_name(name) in kinds.CITING:
        return _CITED, _CITED
    return None, _CITED if kinds.local_name(name) in kinds.PARTS else _NESTED


def _load(graph: Graph, batch: Batch) -> None:
    triples, line, repairs = batch
    add = graph.add
    for subject, predicate, term in triples:
        add(subject, predicate, term, line)
        if term[0] != '"' and predicate != TYPE and predicate != BROKEN and term != subject:
            note = _notes_for(predicate)[term[0] == "_"]
            if note == "^":
                add(term, "^" + predicate, subject, line)
            elif note:
                # Notes have a node of their own, so that a mention is no place in the order.
                graph.note("!" + term, note, line)
    for subject in dict.fromkeys(triple[0] for triple in triples) if repairs else ():
        for repair in repairs:
            add(subject, _REPAIR, repair, line)


class _Cutter:
    def __init__(self, graph: Graph, reading: Reading) -> None:
        self._graph, self._reading = graph, reading
        self._reached: set[str] = set()
        self._taken: set[int] = set()
        """Hashes of the nodes that some record has taken along."""
        self._is_record = lru_cache(maxsize=4096)(self._judge)
        self._mention = lru_cache(maxsize=4096)(self._mentioned)

    def items(self) -> Iterator[Item]:
        found = False
        strays: dict[str, int] = {}
        others: dict[str, int] = {}
        for subject, line in self._graph:
            if subject[0] == "!":
                continue
            statements = self._graph[subject]
            if self._is_record(subject):
                found = True
                yield from self._records(subject, line)
                continue
            for predicate, term in statements:
                if predicate == BROKEN:
                    yield broken_line(term, self._reading)
            if len(strays) < _MOST_REMEMBERED and self._is_stray(subject):
                strays[subject] = line
            elif len(others) < _MOST_REMEMBERED and any(each[1][:1] == '"' for each in statements):
                others[subject] = line
        if not found:
            # The vocabulary may be one that only the user's mapping knows.
            for subject, line in self._graph:
                if subject[0] != "!" and not self._notes(subject) and self._described(subject):
                    yield self._item(subject, self._described(subject), line)
            return
        untitled = {each: line for each, line in strays.items() if each not in self._reached}
        self._report("nodes that have no title and were not taken as records", untitled, strays)
        if len(self._taken) < _MOST_TAKEN:
            apart = {each: line for each, line in others.items() if hash(each) not in self._taken}
            what = "nodes that are not works, such as people or files, and belong to no record"
            self._report(what, apart, others)

    def _report(self, what: str, lines: dict[str, int], among: dict[str, int]) -> None:
        if lines:
            examples = ", ".join(f"{each:.80} (line {lines[each]})" for each in list(lines)[:3])
            self._reading.notify(
                f"{self._reading.name}: {what}: "
                f"{len(lines):,}{' or more' * (len(among) == _MOST_REMEMBERED)}, "
                f"such as {examples}."
            )

    def _notes(self, subject: str) -> set[str]:
        return {note for note, _ in self._graph["!" + subject]}

    def _described(self, subject: str) -> Statements:
        return [each for each in self._graph[subject] if each[0][0] == "<"]

    def _linked(self, subject: str, *names: str) -> list[str]:
        return [term for predicate, term in self._graph[subject] if _name(predicate) in names]

    def _titled(self, subject: str) -> bool:
        return any(kinds.is_title(_name(predicate)) for predicate, _ in self._described(subject))

    def _is_auxiliary(self, subject: str) -> bool:
        return kinds.is_auxiliary([short_name(each) for each in self._linked(subject, "rdf:type")])

    def _is_work(self, subject: str) -> bool:
        named = self._titled(subject) or bool(self._linked(subject, "schema:name"))
        return named and not self._is_auxiliary(subject)

    def _is_stray(self, subject: str) -> bool:
        """Whether a node has text of its own that is likely to reach no record."""
        names = {_name(predicate) for predicate, term in self._graph[subject] if term[:1] == '"'}
        return bool(names) and not (
            names.intersection(kinds.LABELS)
            or self._notes(subject)
            or self._is_auxiliary(subject)
            or self._linked(subject, "rdf:first", *kinds.COMPANION_OF, *_TO_WORK, *_TO_INSTANCE)
        )

    def _judge(self, subject: str) -> bool:
        names = {_name(predicate) for predicate, _ in self._graph[subject]}
        if "gateway:layout" in names or "^ore:proxyFor" in names:
            return True
        if spoken_for := self._linked(subject, *_SPEAK_FOR_ANOTHER):
            return self._is_its_own_object(subject, spoken_for)
        if self._is_auxiliary(subject):
            return False
        if any(map(self._is_work, self._linked(subject, "foaf:primaryTopic", "schema:mainEntity"))):
            return False  # a catalogue's page or entry about the work
        if not names.isdisjoint(_TO_WORK):
            works = self._linked(subject, *_TO_WORK)
            if self._is_secondary(subject) and any(
                not self._is_secondary(each) and self._described(each)
                for work in works
                for each in self._linked(work, *_TO_INSTANCE)
            ):
                return False
            return self._titled(subject) or any(
                self._titled(work) and _CITED not in self._notes(work) for work in works
            )
        if any(map(self._described, self._linked(subject, *_TO_INSTANCE))):
            return False
        detail = sum(map(kinds.is_descriptive, names))
        notes = self._notes(subject)
        titled = any(map(kinds.is_title, names)) or self._is_named_work(subject, names, detail)
        if _CITED not in notes:
            return titled or (detail > 0 and not notes and _is_untitled_record(names, detail))
        if not titled or subject[0] == "_":
            return False
        if "schema:name" in names:
            return detail > 2
        return detail > 0 or any(map(self._titled, self._linked(subject, *_RELATIONS)))

    def _is_its_own_object(self, subject: str, spoken_for: list[str]) -> bool:
        """Whether an aggregation or a proxy also plays the part of the object that it is for."""
        if subject in spoken_for:
            return True
        others = any(self._titled(o) or self._linked(o, "^ore:proxyFor") for o in spoken_for)
        return self._titled(subject) and not others

    def _is_secondary(self, instance: str) -> bool:
        """The Library of Congress makes one such instance of each further carrier, or link."""
        return any("SecondaryInstance" in each for each in self._linked(instance, "rdf:type"))

    def _is_named_work(self, subject: str, names: set[str], detail: int) -> bool:
        """schema.org gives everything a name, and some catalogues give works only a label."""
        types = [short_name(term) for term in self._linked(subject, "rdf:type")]
        if "schema:name" in names:
            return detail > 0 or any(map(kinds.is_work_type, types))
        return "rdfs:label" in names and detail > 0 and any(map(kinds.is_work_type, types))

    def _records(self, subject: str, line: int) -> Iterator[Item]:
        statements = self._graph[subject]
        layouts = [term for predicate, term in statements if predicate == LAYOUT]
        if len(layouts) < 2:
            yield self._item(subject, statements, line)
            return
        # An export held several records with one identifier, which RDF has merged.
        keys = [{slot[:2] for slot in read_layout(decode(each)[0])} for each in layouts]
        anyones = set().union(*keys)
        keyed = [(slot_key(*each), each) for each in statements if each[0][0] == "<"]
        for layout, own in zip(layouts, keys, strict=True):
            mine = [
                each
                for key, each in keyed
                if (key in own or key not in anyones) and (each[0] != LAYOUT or each[1] == layout)
            ]
            yield self._item(subject, mine, line)

    def _item(self, root: str, statements: Statements, line: int) -> Item:
        data, repairs = self._subgraph(root, statements)
        for predicate, term in statements:
            if predicate == BROKEN:
                return broken_line(term, self._reading, data)
        position = f"{self._reading.name}, line {line}"
        if len(data) > MAX_RECORD_BYTES:
            problem = f"The record is larger than the limit of {MAX_RECORD_BYTES >> 20} MB."
            return Item(Original("rdf-unread", data[:65536]), position, problem=problem)
        return Item(Original("ntriples", data), position, repairs=repairs)

    def _subgraph(self, root: str, statements: Statements) -> tuple[bytes, tuple[str, ...]]:
        """N-Triples that begin with `root`. Blank nodes are numbered as they are met."""
        labels = {root: "_:b0" if root[0] == "_" else root}
        exported = any(predicate == LAYOUT for predicate, _ in statements)
        # A record without an IRI is keyed by these bytes, so they must stay what they were.
        wants_host = root[0] == "<" and not exported and self._is_undated_part(statements)
        waiting = deque([(root, statements, 0)])
        # An EDM object may have no statement of its own to begin with.
        lines = [] if self._described(root) else [f"{labels[root]} {TYPE} {_PROVIDED_CHO} .\n"]
        repairs: dict[str, None] = {}
        size = 0
        while waiting and size <= MAX_RECORD_BYTES:
            subject, statements, hops = waiting.popleft()
            label = labels[subject]
            if statements and subject != root and len(self._taken) < _MOST_TAKEN:
                self._taken.add(hash(subject))
            for predicate, term in dict.fromkeys(statements):
                if predicate[0] == "!":
                    repairs |= {term: None} if predicate == _REPAIR else {}
                    continue
                if term[0] != '"' and predicate != TYPE and term not in labels:
                    labels[term] = f"_:b{len(labels)}" if term[0] == "_" else term
                    if not exported or term[0] == "_":
                        waiting.append(self._follow(predicate, term, hops, subject == root))
                        if wants_host and kinds.local_name(_name(predicate)) == "isPartOf":
                            waiting.append((term, self._host_facts(term, waiting[-1][1]), hops + 1))
                elif term[0] == "_" and term not in labels:
                    labels[term] = f"_:b{len(labels)}"
                if predicate[0] == "<":
                    lines.append(f"{label} {predicate} {labels.get(term, term)} .\n")
                    size += len(lines[-1])
        return "".join(lines).encode(errors="replace"), tuple(repairs)

    def _is_undated_part(self, statements: Statements) -> bool:
        names = {kinds.local_name(_name(predicate)) for predicate, _ in statements}
        return (
            "isPartOf" in names
            and names.isdisjoint(kinds.DATES)
            and any(
                predicate == TYPE and kinds.is_part_type(term) for predicate, term in statements
            )
        )

    def _host_facts(self, host: str, taken: Statements) -> Statements:
        """What an article needs of an issue, or a chapter of a book, that is itself a record."""
        return [
            each
            for each in self._described(host)
            if kinds.local_name(_name(each[0])) in kinds.HOST_FACTS and each not in taken
        ]

    def _follow(
        self, predicate: str, term: str, hops: int, from_root: bool
    ) -> tuple[str, Statements, int]:
        """How much of a linked node the record takes along, and how far from it that lies."""
        if _notes_for(predicate.lstrip("^"))[0] == "^":
            return term, self._graph[term] if from_root else [], hops
        if term[0] == "_" and not self._is_record(term):
            return term, self._graph[term], hops
        if hops >= _MOST_HOPS:
            return term, [], hops
        return term, self._mention(term), hops + 1

    def _mentioned(self, subject: str) -> Statements:
        """Of another record or a hub, only what names it: a change in it must not change us."""
        statements = self._described(subject)
        if len(self._reached) < _MOST_REMEMBERED and self._is_stray(subject):
            self._reached.add(subject)
        if len(statements) <= _HUB_STATEMENTS and not self._is_record(subject):
            return statements
        return [
            (predicate, term)
            for predicate, term in statements
            if (name := _name(predicate)) in kinds.LABELS or name.startswith("rdf:")
        ]


_SPEAK_FOR_ANOTHER = ("ore:proxyFor", "edm:aggregatedCHO")
_TO_WORK = ("bf:instanceOf", "^bf:hasInstance")
_TO_INSTANCE = ("bf:hasInstance", "^bf:instanceOf")
_RELATIONS = (
    *("dc:relation", "dcterms:relation", "dcterms:hasPart", "dcterms:hasVersion"),
    *("dcterms:isVersionOf", "dcterms:replaces", "dcterms:isReplacedBy"),
)
_PROVIDED_CHO = "<http://www.europeana.eu/schemas/edm/ProvidedCHO>"


@lru_cache(maxsize=4096)
def _name(predicate: str) -> str:
    if predicate[0] == "!":
        return predicate
    return "^" + short_name(predicate[1:]) if predicate[0] == "^" else short_name(predicate)


def _is_untitled_record(names: set[str], detail: int) -> bool:
    """Photographs and letters often have no title. A node with a label is some other thing."""
    return names.isdisjoint(kinds.LABELS) and (
        detail > 1 or sum(name.startswith(("dc:", "dcterms:")) for name in names) > 1
    )
