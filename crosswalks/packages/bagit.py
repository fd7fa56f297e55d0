"""Reading and validating BagIt bags: RFC 8493, and the drafts from 0.93 on."""

import codecs
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from posixpath import basename
from urllib.parse import unquote

from crosswalks.packages.model import ALGORITHMS
from crosswalks.packages.trees import PackageError, Tree, normal
from crosswalks.readers.streams import chunks_of

DECLARATION = "bagit.txt"
MANIFEST = re.compile(r"(tag)?manifest-([\w-]+)\.txt")

_DECLARED = re.compile(
    r"BagIt-Version: (\d{1,3})\.(\d{1,3})[ \t]*(?:\r\n?|\n)Tag-File-Character-Encoding: (\S+)\s*"
)
_ENTRY = re.compile(r"([0-9A-Fa-f]+)[ \t]+(.+)")
_ESCAPE = re.compile("%(0A|0D|25)", re.IGNORECASE)
_LITTER = (".ds_store", "thumbs.db", "desktop.ini")
_MOST_TAG_BYTES = 256 * 1024**2


@dataclass
class Bag:
    """A bag whose tag files are well formed. `validate` says whether they tell the truth."""

    tree: Tree
    version: tuple[int, int]
    encoding: str
    info: list[tuple[str, str]] = field(default_factory=list)
    """The labels and values of bag-info.txt, in order."""
    manifests: dict[str, dict[str, str]] = field(default_factory=dict)
    """By the name of each manifest and tag manifest, the digest of each path."""
    warnings: list[str] = field(default_factory=list)

    def value(self, label: str) -> str:
        return next((text for name, text in self.info if name.lower() == label.lower()), "")

    def payload(self) -> list[str]:
        """The paths beneath ``data/``, which they begin with."""
        return [path for path in self.tree.paths() if path.startswith("data/")]

    def tags(self, path: str) -> list[tuple[str, str]]:
        """The labels and values of a tag file, if the bag has it."""
        tags: list[tuple[str, str]] = []
        for line in self._lines(path):
            label, colon, text = line.partition(":")
            if tags and (line[0] in " \t" or not colon):
                tags[-1] = (tags[-1][0], f"{tags[-1][1]} {line.strip()}")
            else:
                tags.append((label.strip(), text.strip()))
        return tags

    def validate(self) -> None:
        """Read every file. Raises `PackageError` unless the bag is complete and valid."""
        wanted: dict[str, list[tuple[str, str]]] = {}
        payload = {normal(path) for path in self.payload()}
        of_payload = []
        for manifest, digests in self.manifests.items():
            found = {path: self._present(path, manifest) for path in digests}
            for path, present in found.items():
                if present:
                    wanted.setdefault(present, []).append((manifest, digests[path]))
            if not manifest.startswith("tag"):
                of_payload.append({each for each in found.values() if each})
        # Before 1.0, it was enough for one of the manifests to list a file.
        combine = set.intersection if self.version >= (1, 0) else set.union
        for path in sorted(payload - combine(*of_payload)):
            if not self._is_litter(path, "is in no manifest"):
                raise PackageError(f"The bag holds {path!r}, which a manifest does not list.")
        sizes = {path: self._check(path, digests) for path, digests in wanted.items()}
        held = [size for path, size in sizes.items() if path in payload]
        oxum, real = self.value("Payload-Oxum"), f"{sum(held)}.{len(held)}"
        if oxum and oxum != real and not self.warnings:
            raise PackageError(f"The bag's Payload-Oxum is {oxum}, but its payload's is {real}.")

    def _present(self, path: str, manifest: str) -> str | None:
        """The path as the bag spells it."""
        # Some tools write 1.0 without escaping the percent sign, and others escape it in 0.97.
        spellings = [_ESCAPE.sub(lambda escape: unquote(escape[0]), path), path]
        for spelling in spellings if self.version >= (1, 0) else spellings[::-1]:
            if member := self.tree.find(spelling):
                if normal(member.path) != normal(spelling):
                    self.warnings.append(f"{manifest} spells {member.path!r} as {path!r}")
                return normal(member.path)
        if self._is_litter(path, "is missing"):
            return None
        if any(line.endswith(path) for line in self._lines("fetch.txt")):
            raise PackageError(
                f"The bag is incomplete: {path!r} has yet to be fetched from the address in "
                "fetch.txt. Complete the bag and import it again."
            )
        raise PackageError(f"The bag lacks {path!r}, which {manifest} lists.")

    def _is_litter(self, path: str, fault: str) -> bool:
        if is_litter := basename(path).lower() in _LITTER:
            self.warnings.append(f"the system file {path!r} {fault}")
        return is_litter

    def _check(self, path: str, digests: list[tuple[str, str]]) -> int:
        hashes = [hashlib.new(_algorithm(name), usedforsecurity=False) for name, _ in digests]
        size = 0
        with self.tree.opener(path)() as stream:
            for chunk in chunks_of(stream):
                size += len(chunk)
                for each in hashes:
                    each.update(chunk)
        for (manifest, declared), found in zip(digests, hashes, strict=True):
            if found.hexdigest() != declared:
                raise PackageError(
                    f"{path} has the checksum {found.hexdigest()}, but {manifest} declares "
                    f"{declared}. Get a sound copy of the bag."
                )
        return size

    def _lines(self, path: str) -> Iterator[str]:
        if self.tree.find(path):
            try:
                text = self.tree.read(path, _MOST_TAG_BYTES).decode(self.encoding)
            except (UnicodeError, LookupError):
                raise PackageError(f"{path} is not in {self.encoding}, as declared.") from None
            yield from filter(str.strip, re.split(r"\r\n?|\n", text.removeprefix("\ufeff")))

    def _manifest(self, name: str) -> dict[str, str]:
        digests: dict[str, str] = {}
        for line in self._lines(name):
            if not (entry := _ENTRY.fullmatch(line)):
                raise PackageError(f"{name} has a line that is no checksum and path: {line!r:.80}.")
            digest, written = entry[1].lower(), entry[2]
            path = normal(written.removeprefix("*"))
            if written.startswith(("*", "./")):
                self.warnings.append(f"{name} has paths that begin with * or ./")
            self.tree.find(path)
            if not name.startswith("tag") and not path.startswith("data/"):
                raise PackageError(f"{name} lists {written!r}, which leaves the bag's data folder.")
            if path in digests:
                if digests[path] != digest or self.version >= (1, 0):
                    raise PackageError(f"{name} lists {path!r} twice.")
                self.warnings.append(f"{name} lists {path!r} twice")
            digests[path] = digest
        return digests


def read_bag(tree: Tree) -> Bag:
    """The bag at the top of `tree`. Raises `PackageError` if its tag files are not a bag's."""
    bag = Bag(tree, *_declaration(tree))
    bag.info = bag.tags("bag-info.txt") or bag.tags("package-info.txt")
    for name in filter(MANIFEST.fullmatch, tree.paths()):
        if _algorithm(name) in ALGORITHMS:
            bag.manifests[name] = bag._manifest(name)
        else:
            bag.warnings.append(f"{name} has checksums of a kind that cannot be checked")
    if all(name.startswith("tag") for name in bag.manifests):
        raise PackageError(f"The bag has no payload manifest in any of {', '.join(ALGORITHMS)}.")
    for line in bag._lines("fetch.txt"):
        tree.find(line.split(maxsplit=2)[-1])
    return bag


def _declaration(tree: Tree) -> tuple[tuple[int, int], str]:
    if not tree.find(DECLARATION):
        raise PackageError(f"The bag has no {DECLARATION}.")
    data = tree.read(DECLARATION)
    if data.startswith(codecs.BOM_UTF8):
        raise PackageError(f"{DECLARATION} begins with a byte order mark, which BagIt forbids.")
    if not (declared := _DECLARED.fullmatch(data.decode(errors="replace"))):
        raise PackageError(
            f"{DECLARATION} must be the two lines 'BagIt-Version: M.N' and "
            f"'Tag-File-Character-Encoding: NAME', but is {data.decode(errors='replace')!r:.100}."
        )
    return (int(declared[1]), int(declared[2])), declared[3]


def _algorithm(manifest: str) -> str:
    return manifest.partition("-")[2].removesuffix(".txt").replace("-", "").lower()
