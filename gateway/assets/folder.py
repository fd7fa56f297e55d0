"""`FolderStorage`: assets as plain files in a folder."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from gateway.system.atomic_files import put_in_place, sync_folder


class FolderStorage:
    """Nothing is made on the disk until something is kept."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.incoming = root / "incoming"

    def __str__(self) -> str:
        return str(self.root)

    def put(self, key: str, draft: Path) -> None:
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        target = self.root / key
        new_folders = [folder for folder in target.parents if not folder.exists()]
        target.parent.mkdir(parents=True, exist_ok=True)
        put_in_place(draft, target)
        for named in (target, *new_folders):
            sync_folder(named.parent)

    def open(self, key: str) -> BinaryIO:
        return (self.root / key).open("rb")

    def path(self, key: str) -> Path:
        return self.root / key

    def missing(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if not (self.root / key).is_file()]

    def remove(self, key: str) -> None:
        (self.root / key).unlink(missing_ok=True)

    def walk(self, folder: str) -> Iterator[tuple[str, float]]:
        for parent, _, names in os.walk(self.root / folder):
            for path in (Path(parent, name) for name in names):
                with suppress(FileNotFoundError):
                    yield path.relative_to(self.root).as_posix(), path.stat().st_mtime
