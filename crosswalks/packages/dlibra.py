"""dLibra's batch folders: a ``publication.properties`` beside each publication's files."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256
from itertools import islice
from posixpath import dirname, splitext

import msgspec

from crosswalks.packages.access import OPEN, Rule, not_understood
from crosswalks.packages.descriptions import described_rule
from crosswalks.packages.model import FileSet, Package, Read, described, item_of, plain_file
from crosswalks.packages.trees import PackageError, Tree, normal
from crosswalks.readers.archives import is_junk, natural_order
from crosswalks.readers.base import ReadError, Reading
from crosswalks.readers.decoding import open_utf8
from schemas import Item
from schemas.namespaces import DCTERMS

PROPERTIES = "publication.properties"

_ENTRY = re.compile(r"((?:\\.|[^\\=:\s])+)\s*[=:]?\s*(.*)")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")
_RIGHTS = "publication.actorsRights."
_INHERITED = (_RIGHTS, "publication.published", "publication.metadataFile")
_EVERYBODY = re.compile(r"public(group| users)?|użytkownicy publiczni", re.IGNORECASE)
_VALUE_KEY = re.compile(r"(?:([a-z]{2,3})\.)?([^.]+)(?:\.\d+)?")


def publications(
    tree: Tree, name: str, read: Read, above: dict[str, str] | None = None, group: str = ""
) -> Iterator[Package]:
    """The publication at the top of `tree`. One with no main file is a group of those beneath."""
    try:
        own = _properties(tree, PROPERTIES)
        said = {k: v for k, v in (above or {}).items() if k.startswith(_INHERITED)} | own
        paths = sorted((path for path in tree.paths() if not is_junk(path)), key=natural_order)
        main = _main_file(said)
        source = _metadata_file(tree, own, said, main)
        item = _item(tree, name, read, said, source, group)
    except ReadError as error:
        yield Package(described(name, [("title", name)]), problem=str(error))
        return
    if main:
        rule = _rule(said) & described_rule(item)
        ours = [path for path in paths if normal(path) not in (PROPERTIES, normal(source))]
        files = [plain_file(tree, path, rule) for path in ours]
        chosen = next((f for f in files if f.path.casefold() == normal(main).casefold()), None)
        if chosen is None:
            files.append(chosen := replace(plain_file(tree, main, rule), use="original"))
        draft = said.get("publication.published", "").strip().lower() != "true"
        notes = ["publication.published is not true, so the files are a draft"] if draft else []
        paginate = bool(re.search(r"\.(jpe?g|png|tiff?|jp2|xml)$", main, re.IGNORECASE))
        yield Package(item, [FileSet(files, chosen.path)], draft, paginate, notes)
        return
    if source or "publication.name" in own:
        yield Package(item)
        group = _key(name, said, group)
    folders = [dirname(path) for path in paths if path.endswith(f"/{PROPERTIES}")]
    known = set(folders)
    for folder in folders:
        steps = folder.split("/")
        if known.isdisjoint("/".join(steps[:depth]) for depth in range(1, len(steps))):
            yield from publications(tree.within(folder), f"{name}/{folder}", read, said, group)


def _properties(tree: Tree, path: str) -> dict[str, str]:
    """A Java properties file."""
    data = tree.read(path)
    text = (
        open_utf8(io.BytesIO(data), Reading(path)).read().decode(errors="replace") if data else ""
    )
    joined = re.sub(r"(?<!\\)((?:\\\\)*)\\\r?\n[ \t]*", r"\1", text.lstrip("\ufeff"))
    lines = (line.strip() for line in re.split(r"[\r\n]", joined))
    entries = (_ENTRY.fullmatch(line) for line in lines if not line.startswith(("#", "!")))
    return {_unescaped(entry[1]): _unescaped(entry[2]) for entry in entries if entry}


def _unescaped(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        code = escape[1]
        return (
            chr(int(code[1:], 16)) if len(code) > 1 else dict.fromkeys("ntr", " ").get(code, code)
        )

    pairs = _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass")
    return pairs.decode("utf-16", "replace")


def _main_file(said: dict[str, str]) -> str:
    key = "publication.mainFile"
    of_formats = (path for name, path in said.items() if name.startswith(f"{key}."))
    return (
        said.get(key)
        or said.get(f"{key}.{said.get('publication.mainFormat')}")
        or next(of_formats, "")
    )


def _metadata_file(tree: Tree, own: dict[str, str], said: dict[str, str], main: str) -> str:
    if named := own.get("publication.metadataFile"):
        return named
    stem = splitext(main)[0]
    usual = [f"{name}.{kind}" for name in (stem, "metadata") for kind in ("rdf", "mrc", "bib")]
    paths = (said.get("publication.metadataFile"), *usual, "metadata.properties")
    return next((path for path in paths if path and path != main and tree.find(path)), "")


def _item(tree: Tree, name: str, read: Read, said: dict[str, str], source: str, group: str) -> Item:
    if source and not source.endswith(".properties"):
        if len(found := list(islice(read(tree, source), 2))) != 1:
            raise PackageError(f"{source} must hold exactly one description.")
        own = "" if _main_file(said) else _key(name, said, group)
        return _linked(item_of(found[0]), {"identifier": own, "isPartOf": group})
    fields = [
        (f"{key[2]}[{key[1]}]" if key[1] else key[2], text)
        for entry, text in (_properties(tree, source) if source else {}).items()
        if (key := _VALUE_KEY.fullmatch(entry))
    ]
    if not any(heading.lower().startswith("title") for heading, _ in fields):
        fields.append(("title", _title(name, said)))
    return described(name, [("id", _key(name, said, group)), *fields, ("isPartOf", group)])


def _linked(item: Item, links: dict[str, str]) -> Item:
    """RDF is told its place among the groups, which only the folders state."""
    original = item.original
    if original is None or original.format != "ntriples" or item.problem:
        return item
    subject = original.data.partition(b" ")[0]
    triples = (
        b"%b <%b> %b .\n" % (subject, f"{DCTERMS}{term}".encode(), msgspec.json.encode(key))
        for term, key in links.items()
        if key
    )
    return item._replace(original=original._replace(data=original.data + b"".join(triples)))


def _title(name: str, said: dict[str, str]) -> str:
    return said.get("publication.name") or name.rstrip("/").rpartition("/")[2]


def _key(name: str, said: dict[str, str], group: str) -> str:
    """Issues of different years have the same name, so the group is part of the key."""
    if own := said.get("edition.externalId") or said.get("edition.id"):
        return f"dlibra:{own}"
    place = (group, name.rstrip("/").rpartition("/")[2], _title(name, said), _main_file(said))
    return f"dlibra:{sha256(ascii(place).encode()).hexdigest()[:16]}"


def _rule(said: dict[str, str]) -> Rule:
    for key, text in said.items():
        if re.search("expir|secured|embargo", key, re.IGNORECASE) and text.lower() not in (
            "",
            "false",
        ):
            return not_understood(f"{key}={text}")
    rights = {key.removeprefix(_RIGHTS): v for key, v in said.items() if key.startswith(_RIGHTS)}
    for actor, granted in rights.items():
        if _EVERYBODY.fullmatch(actor) and re.search(r"\bp[vre]\b", granted):
            return OPEN
    return not_understood(f"rights for {', '.join(rights)} alone") if rights else OPEN
