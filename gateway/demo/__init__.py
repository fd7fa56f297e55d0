"""A gateway to try: sample records, and a partner on loopback to harvest. Nothing is kept."""

import socket
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gateway.access.accounts import add_random_administrator
from gateway.application import Gateway
from gateway.demo.objects import add_objects
from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from gateway.ingest.importing import Inputs, import_files
from gateway.server.http_server import serving
from gateway.server.periodic import TASKS
from gateway.server.worker import working
from gateway.settings import Settings
from gateway.store.sources import Source

_SAMPLE = Path(__file__).with_name("sample")
_ACTOR = "demo"


@dataclass(frozen=True, slots=True)
class Demo:
    gateway: Gateway
    address: str
    password: str
    """That of the account ``admin``."""
    objects: dict[str, str] = field(default_factory=dict)
    """The paths of some records with files, by what they show."""


@contextmanager
def running_demo(tell: Callable[[str], None], **settings: Any) -> Iterator[Demo]:
    """Set the demo up in a temporary folder, and serve it for the length of the block."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="gateway-demo-")))

        partner = stack.enter_context(
            _gateway(folder, "partner", "Partner digital library", port=0)
        )
        import_files(partner, Inputs([_SAMPLE / "partner.xml"]), actor=_ACTOR)
        partner_address = stack.enter_context(serving(partner))

        if "port" not in settings and _is_taken(Settings.port):
            settings["port"] = 0
        gateway = stack.enter_context(_gateway(folder, "demo", "Demo library gateway", **settings))
        for file, source, title, collection in (
            ("catalogue.mrk", "town", "Town library catalogue", "Reading room"),
            ("classics.ttl", "classics", "Linked classics", "World classics"),
        ):
            gateway.store.sources.add(Source(source, title=title))
            report = import_files(
                gateway,
                Inputs([_SAMPLE / file]),
                source=source,
                collections=[collection],
                actor=_ACTOR,
            )
            tell(f"Imported {report.counts.added} records from {file}.")
        add_source(gateway, "partner", f"{partner_address}/oai")
        harvest = harvest_source(gateway, "partner", actor=_ACTOR)
        tell(
            f"Harvested {harvest.counts.added} records from a second gateway at {partner_address}."
        )
        objects = add_objects(gateway, _ACTOR)
        tell("Deposited a journal, a scanned booklet and three pictures.")

        password = add_random_administrator(gateway)
        stack.enter_context(working(gateway, TASKS))
        yield Demo(gateway, stack.enter_context(serving(gateway)), password, objects)


def _gateway(folder: Path, key: str, name: str, **settings: Any) -> Gateway:
    # No variable of the user's applies: one could name their real database.
    return Gateway(
        folder / key,
        environ={},
        name=name,
        sparql=True,
        repository_identifier=f"{key}.example.org",
        **settings,
    )


def _is_taken(port: int) -> bool:
    try:
        socket.create_server((Settings.host, port)).close()
    except OSError:
        return True
    return False
