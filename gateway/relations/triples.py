"""What the graph says of a record, its files, and the collections and sources."""

from collections.abc import Iterable, Iterator
from functools import cache
from urllib.parse import quote

from crosswalks.formats.rdf.description import LINK, Describer
from crosswalks.formats.rdf.terms import literal
from gateway.catalogue.arks import Arks
from gateway.catalogue.base import Catalogue
from gateway.catalogue.collections import Collections
from gateway.catalogue.editions import current_edition, readable_files
from gateway.model.audience import Audience, Visibility
from gateway.model.sets import SOURCES, source_set, with_ancestors, within
from gateway.model.times import iso_time
from gateway.relations.vocabulary import expanded
from gateway.store.stored import StoredRecord
from schemas import Record
from schemas.text import legal_xml


@cache
def _term(name: str) -> str:
    return f"<{expanded(name)}>"


def _typed(value: object, datatype: str) -> str:
    return f'"{value}"^^{_term(datatype)}'


def _lines(subject: str, pairs: Iterable[tuple[str, str]]) -> str:
    return "".join(f"<{subject}> {_term(name)} {term} .\n" for name, term in pairs)


class Triples:
    """Writes N-Triples of what `audience` may see, with our own IRIs under `base`."""

    def __init__(self, catalogue: Catalogue, base: str, audience: Audience) -> None:
        self._catalogue, self._base, self._audience = catalogue, base, audience
        self._describer = Describer(catalogue.attributes, public=True)
        self._arks = Arks(catalogue)

    def record_iri(self, record_id: str) -> str:
        return f"{self._base}/record/{record_id}"

    def of_record(self, row: StoredRecord, record: Record) -> str:
        subject, ours = self.record_iri(row.id), self.record_iri("")
        pairs = [
            ("rdf:type", _term("gateway:Record")),
            ("gateway:datestamp", _typed(iso_time(row.datestamp), "xsd:dateTime")),
            ("gateway:source", f"<{self._set_iri('source', row.source)}>"),
        ]
        pairs += (
            ("gateway:collection", f"<{self._set_iri('collection', spec)}>")
            for spec in with_ancestors(row.sets)
            if not within(spec, SOURCES) and spec[0] != "~"
        )
        if ark := self._arks.of(row):
            pairs.append(("dc:identifier", literal(ark)))
        for name, text, lang in self._describer.describe(record, subject)[1]:
            if lang != LINK:
                pairs += [(name, literal(text, lang))] if name != "gateway:layout" else []
            else:
                # Links between our records are `Links`' to make, and only to public ones.
                pairs.append((name, literal(text) if text.startswith(ours) else f"<{text}>"))
        return _lines(subject, pairs) + "".join(self._of_files(row, subject))

    def of_sets(self) -> str:
        """The names of the collections and sources."""
        store, admits = self._catalogue.store, self._audience.admits
        lines = []
        for each in Collections(store).all():
            if admits((each.spec,)):
                pairs = [
                    ("rdf:type", _term("gateway:Collection")),
                    ("gateway:setSpec", literal(each.spec)),
                    ("dc:title", literal(each.name)),
                ]
                if each.parent:
                    parent = self._set_iri("collection", each.parent)
                    pairs.append(("dcterms:isPartOf", f"<{parent}>"))
                lines.append(_lines(self._set_iri("collection", each.spec), pairs))
        for source in store.sources.all():
            is_shown = source.visibility < Visibility.HIDDEN and source.kind != "live"
            if is_shown and admits((source_set(source.name),)):
                pairs = [("rdf:type", _term("gateway:Source")), ("dc:title", literal(source.label))]
                lines.append(_lines(self._set_iri("source", source.name), pairs))
        return "".join(lines)

    def _set_iri(self, facet: str, name: str) -> str:
        return f"{self._base}/search?{facet}={quote(name, safe=':')}"

    def _of_files(self, row: StoredRecord, subject: str) -> Iterator[str]:
        if not (row.editions_json and (edition := current_edition(row))):
            return
        for file in readable_files(self._catalogue, row, edition, self._audience):
            iri = f"{subject}/editions/{edition.number}/files/{quote(file.path)}"
            roles = ["gateway:file", *["gateway:mainFile"] * (file == edition.main)]
            yield _lines(subject, ((role, f"<{iri}>") for role in roles))
            texts = {
                "gateway:path": file.path,
                "gateway:use": file.use,
                "gateway:sha256": file.sha256,
                "gateway:url": file.url,
                "dc:format": file.media_type,
            }
            numbers = {"gateway:size": file.size, "gateway:page": file.page}
            pairs = [("rdf:type", _term("gateway:File"))]
            pairs += ((name, literal(legal_xml(text))) for name, text in texts.items() if text)
            pairs += ((name, _typed(n, "xsd:integer")) for name, n in numbers.items() if n)
            yield _lines(iri, pairs)
