"""A library's own mappings. They are kept in the store, so that every machine has the same."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from crosswalks import Crosswalk, Mapping, MappingError, builtin_names, load_mapping, parse_mapping
from gateway.catalogue.base import Catalogue
from schemas import Attribute, AttributeSchema
from schemas.errors import nearest

_KIND = "mapping"
_NAME = re.compile(r"[^\W_][\w.-]{0,63}")
_TARGET = re.compile(r"""(\battribute["']?\s*=\s*)(["'])(.*?)\2""")


@dataclass(frozen=True, slots=True)
class MappingEntry:
    """A line in the list of mappings."""

    name: str
    builtin: bool
    syntax: str
    title: str
    sources: tuple[str, ...]
    """The sources that are set to use it."""


def own_mappings(catalogue: Catalogue) -> dict[str, str]:
    """The text of each, by name."""
    return catalogue.store.documents.all(_KIND)


def list_mappings(catalogue: Catalogue) -> list[MappingEntry]:
    """The library's own mappings, and then the built-in ones."""
    own = own_mappings(catalogue)
    mappings = [_parsed(text, name) for name, text in own.items()]
    mappings += [load_mapping(name) for name in builtin_names() if name not in own]
    sources = catalogue.store.sources.all()
    return [
        MappingEntry(
            each.name,
            each.builtin,
            each.syntax,
            each.title,
            tuple(source.name for source in sources if source.mapping == each.name),
        )
        for each in mappings
    ]


def mapping_named(catalogue: Catalogue, name: str) -> Mapping | None:
    """The stored or built-in mapping `name`; None for the empty name. No file is ever read."""
    if not name:
        return None
    # The library's own come first, so a later release's new built-in takes no name from them.
    if (text := catalogue.store.documents.get(_KIND, name)) is not None:
        return _parsed(text, name)
    if name in builtin_names():
        return load_mapping(name)
    known = [*catalogue.store.documents.all(_KIND), *builtin_names()]
    raise MappingError(f"There is no mapping {name!r}. {nearest(name, known)}")


def mapping_of(catalogue: Catalogue, source: str, chosen: str) -> Mapping | None:
    """The mapping that now applies to a record of `source` that came in under `chosen`."""
    known = catalogue.store.sources.find(source, removed=True)
    # Each import may have had its own; a partner's records all follow their source.
    if known is None or (chosen and known.kind == "import"):
        return mapping_named(catalogue, chosen)
    return mapping_named(catalogue, known.mapping)


def choose_mapping(
    catalogue: Catalogue, reference: str | None, *, keep: bool = True, source: str | None = None
) -> Mapping | None:
    """The mapping that a command line names: a stored one, a built-in one, or a file.

    With `keep` a file is stored under its own name, since records must be able to be mapped
    again when the file has gone. It replaces an earlier version only if nothing but `source`,
    the source that it is chosen for, uses that.
    """
    if not reference:
        return None
    if not _is_file(catalogue, reference):
        mapping = mapping_named(catalogue, reference)
        Crosswalk(catalogue.attributes, mapping)
        return mapping
    path = Path(reference)
    mapping = replace(load_mapping(path), name=_name_for(path))
    Crosswalk(catalogue.attributes, mapping)
    if not keep:
        return mapping
    stored = catalogue.store.documents.get(_KIND, mapping.name)
    differs = stored is not None and stored != mapping.text
    if differs and (others := [each for each in _users(catalogue, mapping.name) if each != source]):
        raise MappingError(
            f"A different mapping called {mapping.name!r} is in use by {', '.join(others)}. "
            f"Rename {path.name}, or change it for them all with `gateway mapping add --replace`."
        )
    return add_mapping(catalogue, mapping.name, mapping.text, replace=True)


def add_mapping(catalogue: Catalogue, name: str, text: str, *, replace: bool = False) -> Mapping:
    """Check a mapping and store it. Records that are already stored change only by a remap."""
    if not _NAME.fullmatch(name) or name.endswith(".toml"):
        raise MappingError(
            f"{name!r} cannot name a mapping. Use up to 64 letters, digits, '-', '_' and '.', "
            "and leave off '.toml'."
        )
    mapping, documents = _parsed(text, name), catalogue.store.documents
    with catalogue.store.transaction():
        Crosswalk(catalogue.attributes, mapping)
        stored = documents.get(_KIND, name)
        if stored is None and name in builtin_names():
            raise MappingError(f"{name!r} is the name of a built-in mapping. Choose another.")
        if stored not in (None, text) and not replace:
            raise MappingError(f"There is already a mapping {name!r}. Replace it with --replace.")
        documents.put(_KIND, name, text)
    return mapping


def remove_mapping(catalogue: Catalogue, name: str) -> None:
    """Forget a mapping that nothing uses."""
    with catalogue.store.transaction():
        if catalogue.store.documents.get(_KIND, name) is None:
            if mapping_named(catalogue, name):
                raise MappingError(f"{name!r} is built in, and cannot be removed.")
            raise MappingError("Name the mapping to remove.")
        if users := _users(catalogue, name):
            raise MappingError(
                f"The mapping {name!r} is in use by {', '.join(users)}. First give them another "
                "with `gateway remap SOURCE --mapping NAME`, or none with `--built-in`."
            )
        catalogue.store.documents.remove(_KIND, name)


def retarget_mappings(
    catalogue: Catalogue, attributes: AttributeSchema, old: Attribute, new: Attribute | None
) -> None:
    """Make stored rules that name the attribute `old` name `new`, of the schema `attributes`.

    Raises if that leaves a mapping broken, so call it in the transaction that saves the schema.
    """

    def retarget(match: re.Match[str]) -> str:
        meant = match[3].casefold() == old.name.casefold() or (
            match[3] == old.id and attributes.find(old.id) is None
        )
        return f'{match[1]}"{new.name}"' if new and meant else match[0]

    for name, text in catalogue.store.documents.all(_KIND).items():
        changed = _TARGET.sub(retarget, text)
        try:
            Crosswalk(attributes, _parsed(changed, name))
        except MappingError:
            raise MappingError(
                f"The mapping {name!r} puts values in {old.name!r}. Change or remove it first."
            ) from None
        catalogue.store.documents.put(_KIND, name, changed)


@lru_cache(maxsize=32)
def _parsed(text: str, name: str) -> Mapping:
    return parse_mapping(text, name)


def _is_file(catalogue: Catalogue, reference: str) -> bool:
    if reference in builtin_names() or catalogue.store.documents.get(_KIND, reference) is not None:
        return False
    path = Path(reference)
    return path.suffix == ".toml" or path.name != reference or path.is_file()


def _name_for(path: Path) -> str:
    name = re.sub(r"[^\w-]+", "-", path.stem).strip("-_")[:58] or "mapping"
    return f"{name}-local" if name in builtin_names() else name


def _users(catalogue: Catalogue, name: str) -> list[str]:
    chosen = {source.name for source in catalogue.store.sources.all() if source.mapping == name}
    return sorted(chosen.union(catalogue.store.records.sources_of_mapping(name)))
