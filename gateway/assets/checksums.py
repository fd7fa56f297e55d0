"""Checking bytes against the checksums that came with them."""

import hashlib
from collections.abc import Mapping

from gateway.assets.errors import ChecksumError

_ALGORITHMS = ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")


class Checksums:
    """The SHA-256 of a stream, and each digest that was declared for it.

    `declared` gives hexadecimal digests by algorithm, spelt as ``sha256``, ``SHA-256`` or the like.
    """

    def __init__(self, name: str, declared: Mapping[str, str], size: int | None = None) -> None:
        self._name, self._declared_size = name, size
        self._declared = [
            (algorithm.lower().replace("-", "").replace("_", ""), digest.strip().lower())
            for algorithm, digest in declared.items()
        ]
        wanted = {"sha256", *(algorithm for algorithm, _ in self._declared)}
        if unknown := sorted(wanted.difference(_ALGORITHMS)):
            raise ChecksumError(
                f"{name} has a checksum of the kind {unknown[0]!r}, which cannot be checked. "
                f"Use one of {', '.join(_ALGORITHMS)}."
            )
        self._hashes = {each: hashlib.new(each, usedforsecurity=False) for each in wanted}
        self.size = 0

    @property
    def sha256(self) -> str:
        return self._hashes["sha256"].hexdigest()

    def update(self, data: bytes) -> None:
        self.size += len(data)
        for each in self._hashes.values():
            each.update(data)

    def check(self) -> None:
        if self._declared_size not in (None, self.size):
            raise ChecksumError(
                f"{self._name} has {self.size:,} bytes, but {self._declared_size:,} were declared. "
                "Get a sound copy of the file."
            )
        for algorithm, declared in self._declared:
            if (found := self._hashes[algorithm].hexdigest()) != declared:
                raise ChecksumError(
                    f"{self._name} has the {algorithm} checksum {found}, but {declared} was "
                    "declared. Get a sound copy of the file."
                )
