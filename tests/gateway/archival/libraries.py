"""A generated library with all that can be closed, and what must be the same after a round trip."""

import random
from contextlib import ExitStack, suppress

from crosswalks.privacy import Privacy
from gateway.access.policy import change_policy, current_policy
from gateway.archival.finding import find_packages
from gateway.archival.importing import import_packages
from gateway.catalogue.arks import ark_of
from gateway.catalogue.collections import Collections
from gateway.catalogue.editions import files_of
from gateway.catalogue.privacy import privacy_of, public_original, save_privacy
from gateway.editing.records import create_record, edit_record
from gateway.editing.values import Draft
from gateway.model.audience import Access, Visibility
from gateway.model.editions import USES
from gateway.records.attributes import add_attribute
from gateway.records.deposits import deposit
from gateway.records.erasure import erase_records
from gateway.records.errors import EditError
from gateway.records.file_access import publish_edition, withdraw_edition
from gateway.records.new_files import NewFile
from gateway.records.visibility import delete_records, set_record_visibility
from gateway.store.sources import Source
from tests.gateway.depositing import FAR, PDF, PNG
from tests.gateway.stocking import item, stock

NAMES = [
    *("a.pdf", "A.PDF", "scans/1.png", "Scans/2.png", "100%25.txt", "żółć #1?.txt", " x.", "con"),
    *("mets.xml", "data/gateway-record.json", "bagit.txt", ".hidden", "Thumbs.db", "ż" * 250),
]
TEXTS = ["Lalka", "A & B <c>", 'Say "so"', "東京", "tab\\u0000"]


def fill(gateway, seed, size=6):
    chance = random.Random(seed)
    pick = chance.choice
    add_attribute(gateway, "shelf")
    save_privacy(gateway, Privacy(("provenance",)))
    collections = Collections(gateway.store)
    for spec in ("maps:old", "closed:inner", "empty"):
        collections.add(spec, name=f"The {spec}", description=pick(TEXTS))
    gateway.store.sources.add(Source("Łódź", title="Town", visibility=pick(list(Visibility))))
    gateway.store.sources.add(Source("staff"))
    change_policy(gateway, restricted=("closed", "empty", "source:staff"))
    ids = [create_record(gateway, {"title": [Draft("By hand")], "shelf": [Draft("A 1")]}).id]
    for n in range(size):
        described = item(f"k/{n}", ["p:q"] * (n % 2), title=pick(TEXTS), provenance="A donor")
        sets = chance.sample(["maps", "maps:old", "closed:inner"], chance.randrange(3))
        source = pick(["local", "Łódź", "staff"])
        ids += stock(gateway, described, source=source, collections=sets, index=False)
    for record_id in ids:
        for _ in range(chance.randrange(4)):
            _change_files(gateway, record_id, chance)
        if chance.random() < 0.5:
            edit_record(gateway, record_id, {"title": [Draft(f"New {pick(TEXTS)}")]}, version=None)
        if chance.random() < 0.4:
            set_record_visibility(gateway, [record_id], pick(list(Visibility)), "ann")
    delete_records(gateway, ids[1:3], "ann")
    erase_records(gateway, ids[3:4])
    return ids


def _change_files(gateway, record_id, chance):
    pick = chance.choice
    files = [
        NewFile(
            name,
            pick([PDF, PNG, b"", chance.randbytes(9), chance.randbytes(9), None]),
            url="https://example.org/a[1]%.pdf",
            use=pick(USES),
            label=pick(["", *TEXTS]),
            page=chance.randrange(3),
            access=pick([Access.PUBLIC, *Access]),
            embargo=pick([0, 0, 5, FAR]),
        )
        for name in chance.sample(NAMES, chance.randint(1, 4))
    ]
    made = deposit(gateway, record_id, files, state=pick(["published", "published", "draft"]))
    with suppress(EditError):
        if (fate := chance.random()) < 0.2:
            withdraw_edition(gateway, record_id, made.edition.number)
        elif fate < 0.4:
            publish_edition(gateway, record_id, made.edition.number, since=FAR)


def restore(gateway, *places, **options):
    with ExitStack() as stack:
        return import_packages(gateway, [find_packages(str(p), stack) for p in places], **options)


def library_of(gateway):
    """All but the history of versions, and the times at which this store learnt of things."""
    own = dict.fromkeys(("change", "datestamp", "version", "modified", "run", "actor", "reason"))
    records = {}
    for row in gateway.store.records.after(0):
        files = [files_of(gateway, row, each) for each in row.editions]
        content = {f.sha256: _read(gateway, f.sha256) for each in files for f in each if f.sha256}
        kept = row._replace(**own, openaire=None)._asdict()
        if row.deleted:
            del kept["visibility"]
        records[row.id] = kept, ark_of(gateway, row), public_original(gateway, row), files, content
    return {
        "records": records,
        "sources": gateway.store.sources.all(removed=True),
        "collections": Collections(gateway.store).all(),
        "restricted": current_policy(gateway).restricted,
        "attributes": list(gateway.attributes),
        "private": privacy_of(gateway).fields,
    }


def _read(gateway, digest):
    with gateway.assets.open(digest) as stream:
        return stream.read()
