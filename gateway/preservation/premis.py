"""A record's files, signatures and events as PREMIS 3."""

from collections.abc import Iterator
from urllib.parse import quote

from lxml import etree
from lxml.builder import ElementMaker

from gateway.catalogue.arks import ark_of
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import readable_editions
from gateway.model.audience import Audience
from gateway.model.editions import Edition, File
from gateway.model.events import Event
from gateway.model.times import iso_time
from gateway.preservation.events import readable_events
from gateway.preservation.keys import public_keys
from gateway.preservation.manifests import Readable, readable_manifests
from gateway.store.stored import StoredRecord
from schemas.text import legal_xml

NAMESPACE = "http://www.loc.gov/premis/v3"
SCHEMA = "https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd"

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_SOFTWARE = "oai-gateway"
_E = ElementMaker(
    namespace=NAMESPACE,
    nsmap={"premis": NAMESPACE, "xsi": _XSI},
)
_Element = etree._Element


def premis_of(catalogue: Catalogue, stored: StoredRecord, audience: Audience) -> _Element:
    """A ``premis`` element with what `audience` may know."""
    names = [_identifier("object", "local", stored.id)]
    if ark := ark_of(catalogue, stored):
        names.append(_identifier("object", "ARK", ark))
    root = _E.premis(_object("intellectualEntity", *names), version="3.0")
    root.set(f"{{{_XSI}}}schemaLocation", f"{NAMESPACE} {SCHEMA}")
    objects: dict[str, dict[int, list[str]]] = {}
    editions = list(readable_editions(catalogue, stored, audience))
    for edition, files in editions:
        name = _edition_name(stored, edition.number)
        whole = _relationship("represents", stored.id)
        root.append(_object("representation", _identifier("object", "local", name), whole))
        for file in (each for each in files if each.sha256):
            root.append(_file(stored, edition, file))
            by_edition = objects.setdefault(file.sha256, {})
            by_edition.setdefault(edition.number, []).append(_file_name(stored, edition, file))
    keys = {name: key.ssh for name, key in public_keys(catalogue).items()}
    for each in readable_manifests(catalogue, stored, audience):
        root.append(_manifest(stored, each, keys.get(each.signed.key_id, "")))
    events, numbers = readable_events(catalogue, stored, audience), {e.number for e, _ in editions}
    for event in events:
        whole_name = _edition_name(stored, event.edition) if event.edition in numbers else stored.id
        root.append(_event(event, [*_linked(event, objects)] or [whole_name]))
    root.append(_agent("software", _SOFTWARE))
    root.extend(_agent("person", name) for name in sorted({each.actor for each in events} - {""}))
    return root


def premis_document(catalogue: Catalogue, stored: StoredRecord, audience: Audience) -> bytes:
    root = premis_of(catalogue, stored, audience)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _edition_name(stored: StoredRecord, number: int) -> str:
    return f"{stored.id}/editions/{number}"


def _file_name(stored: StoredRecord, edition: Edition, file: File) -> str:
    return f"{_edition_name(stored, edition.number)}/files/{quote(file.path)}"


def _linked(event: Event, objects: dict[str, dict[int, list[str]]]) -> Iterator[str]:
    for digest in event.assets:
        for number, names in objects.get(digest, {}).items():
            if event.edition in (0, number):
                yield from names


def _identifier(of: str, kind: str, value: str) -> _Element:
    name = f"{of}Identifier"
    return _E(name, _E(f"{name}Type", kind), _E(f"{name}Value", legal_xml(value)))


def _object(kind: str, *children: _Element) -> _Element:
    element = _E.object(*children)
    element.set(f"{{{_XSI}}}type", f"premis:{kind}")
    return element


def _relationship(kind: str, name: str) -> _Element:
    return _E.relationship(
        _E.relationshipType("structural"),
        _E.relationshipSubType(kind),
        _identifier("relatedObject", "local", name),
    )


def _file(stored: StoredRecord, edition: Edition, file: File) -> _Element:
    form = _E("format", _E.formatDesignation(_E.formatName(legal_xml(file.media_type))))
    if file.pronom:
        key = _E.formatRegistryKey(legal_xml(file.pronom))
        form.append(_E.formatRegistry(_E.formatRegistryName("PRONOM"), key))
    fixity = _E.fixity(_E.messageDigestAlgorithm("SHA-256"), _E.messageDigest(file.sha256))
    return _object(
        "file",
        _identifier("object", "local", _file_name(stored, edition, file)),
        _E.objectCharacteristics(fixity, _E.size(str(file.size)), form),
        _E.originalName(legal_xml(file.path)),
        _relationship("is included in", _edition_name(stored, edition.number)),
    )


def _manifest(stored: StoredRecord, readable: Readable, key: str) -> _Element:
    signed = readable.signed
    signature = _E.signature(
        _E.signatureEncoding("SSHSIG"),
        _E.signer(legal_xml(readable.content.library)),
        _E.signatureMethod("Ed25519"),
        _E.signatureValue(legal_xml(signed.ssh_signature.decode(errors="replace"))),
        _E.signatureValidationRules(f"ssh-keygen -Y verify -n file, with the key {key}"),
    )
    form = _E("format", _E.formatDesignation(_E.formatName("application/json")))
    return _object(
        "file",
        _identifier("object", "local", f"{stored.id}/manifests/{signed.name}.json"),
        _E.objectCharacteristics(_E.size(str(len(signed.manifest))), form),
        _E.signatureInformation(signature),
        _relationship("is included in", _edition_name(stored, signed.edition)),
    )


def _event(event: Event, objects: list[str]) -> _Element:
    details = [_E.eventDetailInformation(_E.eventDetail(legal_xml(event.note)))] * bool(event.note)
    agents = {"software": _SOFTWARE, "person": event.actor}
    return _E.event(
        _identifier("event", "UUID", event.id),
        _E.eventType(event.kind),
        _E.eventDateTime(iso_time(event.time)),
        *details,
        _E.eventOutcomeInformation(_E.eventOutcome(event.outcome)),
        *(
            _identifier("linkingAgent", "local", f"{k}/{name}")
            for k, name in agents.items()
            if name
        ),
        *(_identifier("linkingObject", "local", name) for name in objects),
    )


def _agent(kind: str, name: str) -> _Element:
    identifier = _identifier("agent", "local", f"{kind}/{name}")
    return _E.agent(identifier, _E.agentName(legal_xml(name)), _E.agentType(kind))
