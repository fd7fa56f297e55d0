"""DataCite's JSON, rebuilt as the XML that it stands for, so that one mapping reads both."""

from typing import Any

from crosswalks.formats.references.trees import add, add_json, new_tree
from crosswalks.formats.xml.documents import DataCiteDocument
from crosswalks.formats.xml.element_values import Element
from crosswalks.mapping.syntax import RecordError
from crosswalks.normalisers.identifiers import normal_doi
from crosswalks.readers.json_scanner import MAX_DEPTH
from schemas.namespaces import XML
from schemas.text import legal_xml

_MEMBERS = {
    "rightsList": "rights",
    **{
        plural: plural.removesuffix("s")
        for plural in (
            *("titles", "creators", "contributors", "subjects", "dates", "descriptions", "sizes"),
            *("formats", "geoLocations", "fundingReferences", "relatedItems"),
            *("relatedIdentifiers", "alternateIdentifiers"),
        )
    },
}
_ATTRIBUTE_ENDINGS = ("Type", "Scheme", "Uri", "URI", "TypeGeneral", "Information", "Code")
_ATTRIBUTES = ("rightsIdentifier", "affiliationIdentifier", "publisherIdentifier")
_SPELLINGS = {"nameIdentifiers": "nameIdentifier", "types": "resourceType"}
_OTHER_TYPES = ("ris", "bibtex", "citeproc", "schemaOrg")


def document(found: dict[str, Any]) -> DataCiteDocument:
    item = dict(found["attributes"] if isinstance(found.get("attributes"), dict) else found)
    root = new_tree("resource")
    numbers = [*_objects(item.pop("identifiers", None)), *_objects(item.pop("identifier", None))]
    said = (item.pop("doi", None), item.pop("id", None), found.get("id"))
    candidates = [*said, *(each.get("identifier") for each in numbers)]
    doi = next((text for text in candidates if isinstance(text, str) and normal_doi(text)), "")
    if doi:
        add(root, "identifier", doi).set("identifierType", "DOI")
    numbers += [{"identifier": item.pop("url", None), "identifierType": "URL"}]
    item["alternateIdentifiers"] = _objects(item.get("alternateIdentifiers")) + [
        {"alternateIdentifier": text, "alternateIdentifierType": each.get("identifierType")}
        for each in numbers
        if isinstance(text := each.get("identifier"), str)
        and not (doi and normal_doi(text) == normal_doi(doi))
    ]
    if isinstance(host := item.pop("container", None), dict) and host.get("title"):
        _add_host(item, host)
    for key, value in item.items():
        _add(root, key, value, 0)
    result = DataCiteDocument(root)
    result.mapping = "datacite_json"
    return result


def _objects(value: Any) -> list[dict[str, Any]]:
    members = value if isinstance(value, list) else [value]
    return [each if isinstance(each, dict) else {"identifier": each} for each in members if each]


def _add_host(item: dict[str, Any], container: dict[str, Any]) -> None:
    """The API's ``container`` is the host, unless a related item already says so."""
    related = _objects(item.get("relatedItems"))
    if all(each.get("relationType") != "IsPublishedIn" for each in related):
        host = {key: container.get(key) for key in ("volume", "issue", "firstPage", "lastPage")}
        host |= {"relationType": "IsPublishedIn", "titles": [container["title"]]}
        host["relatedItemIdentifier"] = {
            "relatedItemIdentifier": container.get("identifier"),
            "relatedItemIdentifierType": container.get("identifierType"),
        }
        item["relatedItems"] = [*related, host]


def _add(parent: Element, key: str, value: Any, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise RecordError(f"The JSON is nested more than {MAX_DEPTH} levels deep, the limit.")
    name = _SPELLINGS.get(key, key)
    if name in _MEMBERS:
        parent, name = add(parent, name), _MEMBERS[name]
    for member in value if isinstance(value, list) else [value]:
        if isinstance(member, dict):
            _fill(add(parent, name), member, depth)
        else:
            add_json(parent, name, member, depth)


def _fill(element: Element, members: dict[str, Any], depth: int) -> None:
    name = str(element.tag)
    is_agent = name in ("creator", "contributor")
    own = add(element, f"{name}Name") if is_agent else element
    for key, value in members.items():
        if not isinstance(value, str):
            _add(element, key, value, depth + 1)
        elif key in (name, "name"):
            own.text = legal_xml(value)
        elif key in ("lang", "nameType"):
            own.set(f"{{{XML}}}lang" if key == "lang" else key, legal_xml(value))
        elif key.isascii() and key.isalpha() and key.endswith(_ATTRIBUTE_ENDINGS + _ATTRIBUTES):
            element.set(key.replace("Uri", "URI"), legal_xml(value))
        elif not (name == "resourceType" and key in _OTHER_TYPES):
            add(element, key, value)
