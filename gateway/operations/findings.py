"""The findings of `gateway verify`, and its last result in the store."""

from typing import TYPE_CHECKING, Literal

import msgspec

if TYPE_CHECKING:
    from gateway.application import Gateway


_KIND = "verification"
_MOST_LISTED = 1000


class Finding(msgspec.Struct, frozen=True):
    """One thing that is damaged."""

    part: Literal[
        "database", "record", "version", "set", "quarantine", "setup", "index", "file", "manifest"
    ]
    subject: str
    """A record's id, a setSpec, a table's name or the like; empty for the part as a whole."""
    problem: str
    advice: str


class Verification(msgspec.Struct, kw_only=True):
    """The account of one verification. Times are seconds since 1970."""

    started: int
    ended: int = 0
    records: int = 0
    versions: int = 0
    originals: int = 0
    """How many of the records and earlier versions have an original, which was hashed."""
    copies: int = 0
    """How many copies of deposited files were read."""
    signed: int = 0
    """How many records' signed manifests were checked."""
    damaged: int = 0
    damaged_files: int = 0
    """Those of the `damaged` that the audit of files and manifests found."""
    findings: list[Finding] = []
    """The first of the `damaged`."""
    repaired: list[Finding] = []

    def note(self, finding: Finding) -> None:
        self.damaged += 1
        if len(self.findings) < _MOST_LISTED:
            self.findings.append(finding)

    def __str__(self) -> str:
        verdict = f"{self.damaged} damaged" if self.damaged else "nothing is damaged"
        if self.signed:
            files = f"{self.copies} copies of files and the manifests of {self.signed} records"
            verdict = f"with {files}, {verdict}"
        return (
            f"{self.records} records, {self.versions} earlier versions and {self.originals} "
            f"originals checked: {verdict}"
        )


def keep_verification(gateway: "Gateway", verification: Verification) -> None:
    brief = msgspec.structs.replace(verification, findings=[], repaired=[])
    gateway.store.documents.put(_KIND, "", msgspec.json.encode(brief).decode())


def last_verification(gateway: "Gateway") -> Verification | None:
    """The figures of the last one to end, on any node, without its findings."""
    kept = gateway.store.documents.get(_KIND)
    return msgspec.json.decode(kept, type=Verification) if kept else None
