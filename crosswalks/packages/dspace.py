"""DSpace's bundles, and the ``contents`` file of a Simple Archive item."""

import io
import re

from crosswalks.packages.access import CLOSED, OPEN, Rule, not_understood, stated_rule
from crosswalks.packages.descriptions import described_rule
from crosswalks.packages.model import FileSet, Package, PackedFile, Use
from crosswalks.packages.trees import PackageError, Tree, normal
from crosswalks.readers.archives import is_junk
from crosswalks.readers.base import Reading
from crosswalks.readers.decoding import open_utf8
from schemas import Item

_OWN = re.compile(r"dublin_core\.xml|metadata_\w+\.xml|contents|handle|collections|relationships")
# DSpace's manual prints a tab as a backslash and a t, and people type just that.
_OPTION = re.compile(r"\t+| +(?=(?:bundle|permissions|primary):)|\\t(?=[a-z-]+:)")
_REGISTERED = re.compile(r"^-r\s+-s\s+\d+\s+-f\s+")
_READERS = re.compile(r"-r\s*['\"]?(.*?)['\"]?")
_HARMLESS = (
    "bundle",
    "description",
    "primary",
    "iiif-label",
    "iiif-toc",
    "iiif-width",
    "iiif-height",
)


def bundle_use(bundle: str) -> tuple[Use, Rule]:
    """Readers get only the originals. Extracted text and thumbnails are made anew from those."""
    if bundle.upper() in ("", "ORIGINAL", "CONTENT"):
        return "original", OPEN
    return "licence" if re.search("LICEN[CS]E", bundle.upper()) else "supplement", CLOSED


def simple_archive_package(item: Item, tree: Tree, *, is_whole: bool) -> Package:
    files: dict[str, PackedFile] = {}
    main, of_item = None, described_rule(item)
    if not is_whole:
        of_item &= not_understood("one of the item's metadata files")
    try:
        for line in _contents(tree):
            name, *rest = (part.strip() for part in _OPTION.split(_REGISTERED.sub("", line)))
            options = [(k.lower(), v.strip()) for k, _, v in (o.partition(":") for o in rest if o)]
            said, path = dict(options), normal(name)
            use, rule = bundle_use(said.get("bundle", ""))
            rule &= of_item & _option_rule(options)
            if earlier := files.get(path):
                use, rule = earlier.use, rule & earlier.rule
            label = said.get("description") or said.get("iiif-label", "")
            files[path] = PackedFile(path, tree.opener(name), use=use, label=label, rule=rule)
            main = path if said.get("primary", "").lower() == "true" else main
        others = [path for path in tree.paths() if not _OWN.fullmatch(path) and not is_junk(path)]
        for path in filter(_OWN.fullmatch, tree.paths()):
            tree.find(path)
    except PackageError as error:
        return Package(item, problem=str(error))
    unlisted = [path for path in others if normal(tree.prefix + path) not in tree.claimed]
    notes = ["files that `contents` does not list were passed over"] if unlisted else []
    versions = [FileSet(list(files.values()), main)] if files else []
    return Package(item, versions, paginate=True, notes=notes)


def _contents(tree: Tree) -> list[str]:
    if not tree.find("contents") or not (data := tree.read("contents")):
        return []
    text = open_utf8(io.BytesIO(data), Reading("contents")).read().decode(errors="replace")
    return [line.strip() for line in re.split(r"[\r\n]", text.lstrip("\ufeff")) if line.strip()]


def _option_rule(options: list[tuple[str, str]]) -> Rule:
    rule = stated_rule(options)
    granted = [text for name, text in options if name == "permissions"]
    groups = [found[1].lower() for found in map(_READERS.fullmatch, granted) if found]
    if granted and "anonymous" not in groups:
        # A group of the other repository means nothing here.
        rule &= (
            CLOSED if groups == ["administrator"] else not_understood(f"permissions:{granted[0]}")
        )
    for name, text in options:
        if name not in (*_HARMLESS, "permissions") and "embargo" not in name:
            rule &= not_understood(f"{name}:{text}")
    return rule
