"""Depositing files: the one way in which an edition is made."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from gateway.assets.errors import AssetError
from gateway.catalogue.editions import EditionError, current_edition, file_at, files_of
from gateway.model.audience import Access
from gateway.model.editions import USES, Edition, File, State
from gateway.records.edition_changes import EditionChange, changing_editions, editable_record
from gateway.records.errors import EditError
from gateway.records.new_files import NewFile, clean_path, receive
from gateway.store.stored import Author, StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

_ANONYMOUS = Author("", "files deposited")


class Deposit(NamedTuple):
    record: StoredRecord
    edition: Edition
    files: list[File]
    """All of the edition's, in order."""
    changed: bool
    """False if the record had just these files already."""


def deposit(
    gateway: "Gateway",
    record_id: str,
    files: Iterable[NewFile | File],
    *,
    remove: Iterable[str] = (),
    whole: bool = False,
    main: str | None = None,
    state: State = "published",
    paginate: bool = False,
    number: int | None = None,
    created: int | None = None,
    published: int | None = None,
    author: Author = _ANONYMOUS,
    version: int | None = None,
) -> Deposit:
    """Make the next edition: the last one's files, with `files` added or put in their place.

    With `whole` it has only `files`. A draft that is the newest edition is amended by a further
    draft, and is never built on by a published edition. If nothing would differ, nothing changes.
    `paginate` gives new images the next page numbers, and OCR the page of the image of its name.
    `number` asks for exactly that edition, as when one is brought back from a package.

    A `File` is one whose bytes `receive` has kept. Pass only those within a transaction, which
    must not wait for bytes. The search index is the caller's to bring up to date.
    """
    given = _received(gateway, editable_record(gateway, record_id, version), files, state)
    with changing_editions(gateway, record_id, author, version) as change:
        base = _base(change.record, state) if number is None else _numbered(change.record, number)
        old = change.files(base)
        new = _merged({} if whole else _carried(change, base, old, published), given, remove)
        new = _paginated(new, given) if paginate else new
        chosen = _main(new, main, base)
        _check(gateway, new, given)
        if base and (base.state == "draft" or _content(old, base.main) == _content(new, chosen)):
            edition = base
        elif base and number is not None:
            raise EditError(f"The record {record_id} has an edition {number} with other files.")
        elif not (base or new or number):
            raise EditError("There are no files to deposit.")
        else:
            since = published or (change.now if state == "published" else 0)
            numbered, made = number or change.next_number, created or change.now
            edition = Edition(numbered, state, "", None, 0, made, since, author.actor)
        change.put_files(edition, new, chosen.path if chosen else None)
        change.revise_files(lambda each: _with_access_of(given.get(each.path), each))
    return Deposit(change.record, change.edition(edition.number), new, change.changed)


def replaced_file(gateway: "Gateway", stored: StoredRecord, path: str) -> File | None:
    """The file that a new one of this path would follow, in the draft if there is one."""
    base = _base(stored, "draft")
    return file_at(gateway, stored, base, clean_path(path)) if base else None


def _received(
    gateway: "Gateway", stored: StoredRecord, files: Iterable[NewFile | File], state: State
) -> dict[str, File]:
    base = _base(stored, state)
    replaced = {each.path: each for each in files_of(gateway, stored, base)} if base else {}
    given: dict[str, File] = {}
    for each in files:
        if (path := clean_path(each.path)) in given:
            raise EditError(f"Two files are called {path!r}. Rename one, or put them in folders.")
        if isinstance(each, File):
            given[path] = replace(each, path=path)
        else:
            given[path] = receive(gateway, each, replaced.get(path))
    return given


def _base(stored: StoredRecord, state: State) -> Edition | None:
    """The edition that the next one starts from."""
    editions = [each for each in stored.editions if each.state != "withdrawn"]
    if state == "draft" and editions and editions[-1].state == "draft":
        return editions[-1]
    return next((each for each in reversed(editions) if each.state == "published"), None)


def _numbered(stored: StoredRecord, number: int) -> Edition | None:
    if not 0 < number < 2**31:
        raise EditError(f"{number} cannot be the number of an edition. They count from 1.")
    return next((each for each in stored.editions if each.number == number), None)


def _carried(
    change: EditionChange, base: Edition | None, files: list[File], published: int | None
) -> dict[str, File]:
    """What an edition takes over. Files that were waiting for a later date go on waiting."""
    if base and base.state == "published" and base.published > max(change.now, published or 0):
        out = {(each.path, each.sha256) for each in change.files(current_edition(change.record))}
        files = [
            each
            if (each.path, each.sha256) in out
            else replace(each, embargo=max(each.embargo, base.published))
            for each in files
        ]
    return {each.path: each for each in files}


def _merged(kept: dict[str, File], given: Mapping[str, File], remove: Iterable[str]) -> list[File]:
    for path in dict.fromkeys(map(clean_path, remove)):
        if kept.pop(path, None) is None:
            raise EditionError(f"There is no file {path!r}. `gateway file list` shows them.")
    return list({**kept, **given}.values())


def _paginated(files: list[File], given: Mapping[str, File]) -> list[File]:
    last = max((each.page for each in files if each.use == "original"), default=0)
    numbered = []
    for each in files:
        is_image = each.use == "original" and each.media_type.startswith("image/")
        # DjVu has an image's media type, but is a whole document.
        if is_image and "djvu" not in each.media_type and not each.page and each.path in given:
            each = replace(each, page=(last := last + 1))
        numbered.append(each)
    pages = {_stem(each): each.page for each in numbered if each.use == "original"}
    return [
        replace(each, page=pages.get(_stem(each), 0))
        if each.use in ("ocr", "master") and not each.page
        else each
        for each in numbered
    ]


def _stem(file: File) -> str:
    return PurePosixPath(file.name).stem.removesuffix(".alto").removesuffix(".hocr")


def _main(files: Sequence[File], wanted: str | None, base: Edition | None) -> File | None:
    by_path = {each.path: each for each in files}
    if wanted is not None:
        path = clean_path(wanted)
        named = [by_path[path]] if path in by_path else [f for f in files if f.name == path]
        if len(named) != 1:
            raise EditionError(f"The main file {wanted!r} is not the path of one of the files.")
        return named[0]
    best = min(files, key=lambda each: (USES.index(each.use), each.page), default=None)
    before = by_path.get(base.main.path) if base and base.main else None
    # A licence that came first gives way to the document.
    return before if before and best and before.use in (best.use, "supplement") else best


def _check(gateway: "Gateway", files: Sequence[File], given: Mapping[str, File]) -> None:
    folders = {str(parent) for each in files for parent in PurePosixPath(each.path).parents}
    for each in files:
        if each.path in folders:
            raise EditError(f"{each.path!r} would be both a file and a folder. Rename one.")
    # Assets are removed only under the lock that is held now, so none can go before the commit.
    if lost := gateway.assets.missing({each.sha256 for each in given.values() if not each.url}):
        raise AssetError(f"The bytes of the asset {lost[0]} are not here. Deposit the file again.")


def _content(files: Sequence[File], main: File | None) -> object:
    """All that never changes in a published edition."""
    plain = [replace(each, access=Access.PUBLIC, embargo=0) for each in files]
    return plain, main and main.path


def _with_access_of(new: File | None, old: File) -> File:
    """One file is open to the same people in every edition that has it."""
    if new and (new.sha256, new.url) == (old.sha256, old.url):
        return replace(old, access=new.access, embargo=new.embargo)
    return old
