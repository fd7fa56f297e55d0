"""The files that come with an import's records: checking them, and keeping their bytes."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from hashlib import sha256
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from crosswalks.packages.model import FileSet, Package, PackedFile
from crosswalks.readers import ReadError
from crosswalks.readers.streams import chunks_of
from gateway.assets.checksums import Checksums
from gateway.assets.errors import ChecksumError
from gateway.ingest.preparing import Prepared
from gateway.model.editions import ACCESS_NAMES, File
from gateway.records.errors import EditError
from gateway.records.new_files import NewFile, clean_path, receive
from schemas import Header, Item, clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway

_LONGEST_LABEL = 500
# So that a run which is stopped has committed most of what it copied.
_FILES_IN_BATCH, _BYTES_IN_BATCH = 200, 512 * 1024**2
_MOST_NOTES = 50
_AGAIN = "Its files were not kept, so import the package again once that is mended."


@dataclass(slots=True)
class FileCounts:
    """The files that an import added to its records, or whose access it changed."""

    public: int = 0
    """Those that everybody can now read."""
    closed: int = 0

    def as_json(self) -> dict[str, int]:
        return {"stored": self.public + self.closed, **asdict(self)}

    def __bool__(self) -> bool:
        return bool(self.public or self.closed)

    def __str__(self) -> str:
        return f"{self.public + self.closed} files: {self.public} public, {self.closed} closed"


class Version(NamedTuple):
    files: list[File]
    main: str | None
    created: int | None


class Attachment(NamedTuple):
    """A package whose bytes are kept, or with a `problem` one that is refused."""

    package: Package
    versions: list[Version]
    problem: str | None = None

    @property
    def digest(self) -> str:
        """Of all that the package says. What we tell from the bytes may improve, so is left out."""
        said = [
            [
                main,
                [
                    (f.path, f.sha256, f.url, f.use, f.page, f.label, f.access, f.embargo)
                    for f in files
                ],
            ]
            for files, main, _ in self.versions
        ]
        return sha256(msgspec.json.encode([self.package.draft, said])).hexdigest()


class Attachments:
    """Holds each item's files from when it is read until it is stored. A dry run keeps no bytes."""

    def __init__(self, gateway: "Gateway", *, dry_run: bool) -> None:
        self._gateway, self._dry_run = gateway, dry_run
        # By identity, since two packages may have equal descriptions.
        self._held: dict[int, Attachment] = {}
        self._files = self._bytes = 0
        self._notes: dict[str, tuple[str, int]] = {}

    def __bool__(self) -> bool:
        return bool(self._held)

    @property
    def warnings(self) -> list[str]:
        return [
            f"{first}{f' and {count - 1:,} more' if count > 1 else ''}: {note}."
            for note, (first, count) in self._notes.items()
        ]

    def note(self, item: Item, note: str) -> None:
        if note in self._notes or len(self._notes) < _MOST_NOTES:
            first, count = self._notes.get(note, (item.position, 0))
            self._notes[note] = (first, count + 1)

    def items(self, found: Iterable[Item | Package]) -> Iterator[Item]:
        """The items, each after its files have been checked and their bytes kept."""
        for each in found:
            yield self._receive(each) if isinstance(each, Package) else each

    def fill_a_batch(self) -> bool:
        """Whether enough has been received, since this was last true, to be worth a commit."""
        if is_full := self._files >= _FILES_IN_BATCH or self._bytes >= _BYTES_IN_BATCH:
            self._files = self._bytes = 0
        return is_full

    def of(self, item: Item) -> Attachment | None:
        return self._held.get(id(item))

    def judged(self, item: Item, prepared: Prepared) -> tuple[Item, Prepared]:
        """A package is quarantined whole, and cannot be retried: its files are not kept."""
        if (attachment := self.of(item)) is None or prepared.status in ("skipped", "deleted"):
            return item, prepared
        if prepared.status == "live" and not attachment.problem:
            return item, prepared
        reason = attachment.problem or f"{prepared.reason} {_AGAIN}"
        # The header keeps its key through a retry, so that a sound package still clears it.
        header = Header(prepared.identifier) if prepared.identifier else None
        refused = item._replace(problem=reason, header=header)
        return refused, prepared._replace(status="quarantined", reason=reason)

    def release(self, items: Iterable[Item]) -> None:
        for item in items:
            self._held.pop(id(item), None)

    def _receive(self, package: Package) -> Item:
        item, problem, versions = package.item, package.problem, []
        try:
            if not problem and not item.problem:
                known: dict[int, File] = {}
                versions = [self._version(each, known) for each in package.versions]
        except (ReadError, ChecksumError, EditError) as error:
            problem = str(error)
        if not problem:
            doubts = (file.rule.doubt for each in package.versions for file in each.files)
            closed = (
                f"files stay closed, because this is not understood: {d}" for d in doubts if d
            )
            for note in dict.fromkeys([*package.notes, *closed]):
                self.note(item, note)
        if problem or versions:
            self._held[id(item)] = Attachment(package, versions, problem)
        return item

    def _version(self, version: FileSet, known: dict[int, File]) -> Version:
        """`known` has the files that earlier versions share with this one."""
        paths = [_kept_path(file) for file in version.files]
        folders = {str(parent) for path in paths for parent in PurePosixPath(path).parents}
        if len(set(paths) - folders) < len(paths):
            raise EditError("Two of the package's files, or a file and a folder, have one name.")
        for file in version.files:
            if id(file) not in known:
                known[id(file)] = kept = self._file(file)
                self._files, self._bytes = self._files + 1, self._bytes + kept.size
        files = [known[id(file)] for file in version.files]
        return Version(files, version.main and clean_path(version.main), version.created)

    def _file(self, file: PackedFile) -> File:
        new = NewFile(
            file.path,
            None if self._dry_run else file.open,
            file.url,
            file.use,
            file.page,
            file.label[:_LONGEST_LABEL],
            ACCESS_NAMES[file.rule.level],
            file.rule.embargo,
            file.checksums,
            file.size,
            file.media_type,
        )
        if not self._dry_run or file.open is None:
            return receive(self._gateway, new)
        checksums = Checksums(path := clean_path(file.path), file.checksums, file.size)
        with file.open() as stream:
            for chunk in chunks_of(stream):
                checksums.update(chunk)
        checksums.check()
        return File(
            path,
            checksums.sha256,
            checksums.size,
            use=file.use,
            page=file.page,
            label=clean_text(new.label or ""),
            access=ACCESS_NAMES[file.rule.level],
            embargo=file.rule.embargo,
        )


def _kept_path(file: PackedFile) -> str:
    """Of a path that leaves its package, the package's own complaint is the clearer."""
    try:
        return clean_path(file.path)
    except EditError:
        if file.open:
            with file.open() as stream:
                stream.read(1)
        raise
