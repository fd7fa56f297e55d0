from gateway.views import DigitalObject, View


def _checksums(thing: DigitalObject) -> bytes:
    return "".join(f"{file.sha256}  {file.path}\n" for file in thing.files if file.sha256).encode()


CHECKSUMS = View(
    "checksums",
    "Checksums",
    "text/plain; charset=utf-8",
    "sha256",
    applies=lambda thing: any(file.sha256 for file in thing.files),
    make=_checksums,
)
