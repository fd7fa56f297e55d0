"""A bag as a package: what describes it, and which of its files go with that."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from itertools import chain, islice

from crosswalks.packages.access import CLOSED, Rule, stated_rule
from crosswalks.packages.bagit import Bag, read_bag
from crosswalks.packages.descriptions import described_rule, fields_of, root_of
from crosswalks.packages.model import (
    FileSet,
    Package,
    PackedFile,
    Read,
    described,
    item_of,
    plain_file,
    with_distinct_paths,
)
from crosswalks.packages.trees import PackageError, Tree, normal
from crosswalks.readers.archives import is_junk, natural_order
from crosswalks.readers.base import ReadError
from schemas import Item
from schemas.envelope import local_name

_DESCRIPTION = re.compile(
    r"(data/)?(metadata/)?(metadata|descMetadata|dc|oai_dc|dublin_?core|mods|marc(xml)?|datacite"
    r"|record)\.(xml|json|jsonld|rdf|ttl|csv|mrc)",
    re.IGNORECASE,
)
_CATALOGUE = re.compile(r".*\.(mrc|marc|mrk)", re.IGNORECASE)
_ARCHIVE_SUFFIX = re.compile(r"(\.(zip|tar|tgz|gz|bz2|xz))+$", re.IGNORECASE)
_LONGEST_TITLE = 200


def bag_packages(
    tree: Tree, name: str, read: Read, inner: Callable[[], Iterator[Package]], *, validate: bool
) -> Iterator[Item | Package]:
    """The records of the bag in `tree`. `inner` gives the packages that its payload holds."""
    bag, problem = Bag(tree, (1, 0), "utf-8"), None
    try:
        bag = read_bag(tree)
        if validate:
            bag.validate()
        tags = [*bag.info, *bag.tags("aptrust-info.txt")]
        payload = sorted((p for p in bag.payload() if not is_junk(p)), key=natural_order)
    except PackageError as error:
        tags, payload, problem = bag.info, [], str(error)
    # Validating asked for every file, but only those that a description names are spoken for.
    tree.claimed.difference_update(normal(tree.prefix + path) for path in payload)
    rule, notes = stated_rule(tags), list(dict.fromkeys(bag.warnings))
    if problem:
        yield Package(_any_description(bag, name, read, inner), problem=problem)
    elif payload and all(map(_CATALOGUE.fullmatch, payload)):
        for path in payload:
            yield from read(tree, path)
    elif first := list(islice(packages := inner(), 1)):
        if len(list(islice(inner(), 2))) == 1:
            if first[0].versions and _is_untitled(first[0].item):
                first = [first[0]._replace(item=_from_tags(bag, tags, name))]
                tree.claimed.discard(normal(f"{tree.prefix}data/mets.xml"))
            first = [_with_the_rest(first[0], tree, payload)]
        for package in chain(first, packages):
            yield _under(rule, package, notes)
    else:
        source, item = _description(bag, read) or ("", _from_tags(bag, tags, name))
        rule &= described_rule(item)
        paths = (path.removeprefix("data/") for path in payload if path != source)
        inside = tree.within("data")
        files = [plain_file(inside, path, rule) for path in paths]
        yield Package(item, [FileSet(files)] if files else [], paginate=True, notes=notes)


def _is_untitled(item: Item) -> bool:
    """OCR tools write METS whose description is no more than an identifier."""
    root = root_of(item)
    if root is None or local_name(root.tag) != "mets":
        return False
    fields = (field for section in root.iterfind("{*}dmdSec") for field in fields_of(section))
    return all(name == "identifier" for name, text in fields if text.strip())


def _with_the_rest(package: Package, tree: Tree, payload: list[str]) -> Package:
    """The payload that the description does not name is kept too, for staff."""
    unnamed = [path for path in payload if normal(tree.prefix + path) not in tree.claimed]
    if not unnamed:
        return package
    rest = [
        PackedFile(normal(path[5:]), tree.opener(path), use="supplement", rule=CLOSED)
        for path in unnamed
    ]
    *earlier, last = package.versions or [FileSet([])]
    last = last._replace(files=with_distinct_paths([*last.files, *rest]))
    note = "files that the description does not name are kept, but are private"
    return package._replace(versions=[*earlier, last], notes=[*package.notes, note])


def _under(rule: Rule, package: Package, notes: list[str]) -> Package:
    versions = [
        each._replace(files=[replace(file, rule=file.rule & rule) for file in each.files])
        for each in package.versions
    ]
    return package._replace(versions=versions, notes=[*package.notes, *notes])


def _any_description(
    bag: Bag, name: str, read: Read, inner: Callable[[], Iterator[Package]]
) -> Item:
    """Of a faulty bag. It has the key of the sound one, which then clears the quarantine."""
    with suppress(ReadError):
        if (package := next(inner(), None)) and not _is_untitled(package.item):
            return package.item._replace(position=name)
        if found := _description(bag, read):
            return found[1]._replace(position=name)
    return _from_tags(bag, bag.info, name)


def _description(bag: Bag, read: Read) -> tuple[str, Item] | None:
    for path in filter(_DESCRIPTION.fullmatch, bag.tree.paths()):
        with suppress(ReadError):  # A data set may have a metadata.json that is none of ours.
            if len(found := list(islice(read(bag.tree, path), 2))) == 1:
                return path, item_of(found[0])
    return None


def _from_tags(bag: Bag, tags: list[tuple[str, str]], name: str) -> Item:
    """Contacts and the sender's internal notes are not taken."""
    said = {label.lower().removeprefix("dc-"): text for label, text in reversed(tags)}.get
    folder = _ARCHIVE_SUFFIX.sub("", name.rstrip("/").rpartition("/")[2])
    identifier, about = said("external-identifier", ""), said("external-description", "")
    title = said("title") or (about if len(about) <= _LONGEST_TITLE else "") or identifier or folder
    listed = sorted(
        each for kind, m in bag.manifests.items() if kind[0] == "m" for each in m.items()
    )
    digest = sha256(ascii(listed).encode()).hexdigest()[:12]
    fields = {
        "id": identifier or f"bag:{folder}:{digest}",
        "title": title,
        "creator": said("creator", ""),
        "description": "" if about == title else about,
        "contributor": said("source-organization", ""),
        "identifier": identifier,
        "isPartOf": said("bag-group-identifier", ""),
    }
    return described(name, fields.items())
