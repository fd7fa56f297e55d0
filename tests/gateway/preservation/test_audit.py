import hashlib
import json
import shutil
import threading
import time
from itertools import product

import pytest

from gateway.assets.store import asset_key
from gateway.operations import alerts
from gateway.operations.fixity import audit_if_due, fixity_alert
from gateway.preservation.audit import audit
from gateway.preservation.events import events_of
from gateway.preservation.provenance import provenance_of
from gateway.preservation.standing import standings
from gateway.preservation.upkeep import follow
from gateway.records.erasure import erase_records
from gateway.records.file_erasure import erase_files
from gateway.store.preservation import Check
from tests.gateway.depositing import PDF, add, holdings, new_record
from tests.gateway.signing_in import app, client_of, make_account
from tests.gateway.stocking import on_both_databases

__all__ = ["app"]

DIGEST = hashlib.sha256(PDF).hexdigest()


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(asset_replicas=["replica"])


@pytest.fixture
def record_id(gateway):
    return add(gateway, new_record(gateway, index=False), "atlas.pdf").record.id


def copy_in(gateway, folder):
    return gateway.home / folder / asset_key(DIGEST)


def kinds(gateway, record_id):
    return [each.kind for each in events_of(gateway, record_id)]


def test_a_copy_is_mended_from_the_other(gateway, record_id, cli):
    for folder, left in product(["assets", "replica"], [PDF[:-1] + b"!", b"", None]):
        path, before = copy_in(gateway, folder), len(kinds(gateway, record_id))
        path.unlink() if left is None else path.write_bytes(left)
        for _ in range(2):
            [finding] = json.loads(cli("verify", "--json", status=1).stdout)["findings"]
            assert (finding["part"], finding["subject"]) == ("file", DIGEST)
        assert "Repaired: The file atlas.pdf" in cli("verify", "--repair").stdout
        assert path.read_bytes() == PDF
        aside = list((gateway.home / folder).glob("damaged/*/*"))
        assert [each.read_bytes() for each in aside] == ([] if left is None else [left])
        assert kinds(gateway, record_id)[before:] == ["fixity check", "recovery"]
        assert audit(gateway).damage == []
        for each in aside:
            each.unlink()


def test_one_dropped_connection_is_no_damage(gateway, record_id, monkeypatch):
    kind, failures = type(gateway.assets.storage), [ConnectionResetError()]
    opened = kind.open

    def flaky(storage, key):
        if key == asset_key(DIGEST) and failures:
            raise failures.pop()
        return opened(storage, key)

    monkeypatch.setattr(kind, "open", flaky)
    assert (audit(gateway).damage, failures) == ([], [])
    assert "fixity check" not in kinds(gateway, record_id)


def test_an_audit_that_never_ran_or_stopped_is_overdue(make_gateway, cli, monkeypatch):
    gateway, now = make_gateway(), time.time
    add(gateway, new_record(gateway, index=False), "atlas.pdf")
    for days, unchecked in ((91, 1), (182, 0)):
        assert [each.state for each in fixity_alert(gateway)] == ["ok"]
        monkeypatch.setattr(time, "time", lambda days=days: now() + days * 86_400)
        assert [each.state for each in fixity_alert(gateway)] == ["overdue"]
        row = json.loads(cli("fixity", "status", "--json", home=gateway.home).stdout)[0]
        assert (row["place"], row["copies"], row["unchecked"]) == ("primary", 1, unchecked)
        audit_if_due(gateway, threading.Event())
    assert "signatures" in cli("fixity", "status", home=gateway.home).stdout


def test_a_damaged_copy_never_mends_another(gateway, record_id):
    for folder in ("assets", "replica"):
        copy_in(gateway, folder).write_bytes(folder.encode())
    report = audit(gateway, repair=True)
    assert (len(report.damage), report.repaired) == (2, [])
    assert copy_in(gateway, "assets").read_bytes() == b"assets"
    add(gateway, record_id, "atlas.pdf")
    assert audit(gateway, repair=True).damage == []


ROW_DAMAGE = [
    ("UPDATE files SET sha256 = ?", "0" * 64),
    ("UPDATE files SET path = ?", "other.pdf"),
    ('UPDATE files SET "use" = ?', "nonsense"),
    ("DELETE FROM files WHERE path = ?", "atlas.pdf"),
    *(
        (f'UPDATE signed_manifests SET "{column}" = ?', b"{}")
        for column in (
            "manifest",
            "description",
            "ssh_signature",
            "minisign_signature",
            "timestamp",
        )
    ),
    ("UPDATE signed_manifests SET edition = ?", 7),
    ("DELETE FROM signed_manifests WHERE edition = ?", 1),
    ("UPDATE documents SET body = '' WHERE kind = ?", "public keys"),
    ("UPDATE events SET body = ?", "{"),
]


@on_both_databases
def test_damaged_rows_are_found_and_put_back(gateway, record_id):
    before = provenance_of(gateway, record_id)
    for statement, value in ROW_DAMAGE:
        gateway.store.database.execute_many(statement, [(value,)])
        assert record_id in [each.subject for each in audit(gateway).damage], statement
        report = audit(gateway, repair=True)
        assert report.repaired, statement
        assert report.damage == audit(gateway).damage == [], statement
        after = provenance_of(gateway, record_id)
        assert after.manifests == before.manifests, statement
        assert {each.id for each in after.events} > {each.id for each in before.events}
        assert holdings(gateway, record_id) == [(1, "published", ["atlas.pdf"])]


def test_a_damaged_description_is_not_signed(gateway, record_id):
    values = gateway.store.records.get(record_id).values_json.replace(b"coast", b"toast")
    gateway.store.database.execute_many("UPDATE records SET values_json = ?", [(values,)])
    follow(gateway)
    assert "description is damaged" in audit(gateway).damage[0].problem
    assert len(gateway.store.signed_manifests.of(record_id)) == 1


def test_a_damaged_sidecar_is_written_again_and_a_lost_manifest_signed_anew(
    gateway, record_id, cli
):
    first, second = gateway.home.glob("*/provenance/*/*.json")
    first.write_bytes(b"damaged")
    assert len(audit(gateway, repair=True).repaired) == 1
    assert first.read_bytes() == second.read_bytes()
    first.unlink()
    second.unlink()
    gateway.store.database.execute_many("UPDATE signed_manifests SET ssh_signature = ?", [(b"",)])
    assert "--anew" in cli("verify", "--repair", status=1).stdout
    cli("fixity", "sign", "--anew", record_id)
    cli("fixity", "check")


def test_short_audits_take_the_oldest_check_first_and_reach_everything(gateway, record_id):
    checks = gateway.store.fixity_checks
    order = [("replica", DIGEST), ("signatures", record_id), ("primary", DIGEST)]
    checks.update([Check(*key, checked) for checked, key in enumerate(order, 1)])
    for done in (1, 2, 3):
        assert audit(gateway, seconds=0, older_than=60).complete == (done == 3)
        assert [checks.get(*key).checked > 3 for key in order] == [n < done for n in range(3)]
    assert audit(gateway, older_than=60).copies == 0


def test_a_new_replica_is_filled_and_that_is_no_damage(make_gateway):
    plain = make_gateway()
    add(plain, new_record(plain), "atlas.pdf")
    for name, fill in (("one", follow), ("two", audit)):
        with type(plain)(plain.home, asset_replicas=[name]) as gateway:
            fill(gateway)
            assert copy_in(gateway, name).read_bytes() == PDF
            assert list(gateway.home.glob(f"{name}/records/*/*.json"))
            assert audit(gateway).damage == []
    with type(plain)(plain.home, asset_replicas=["./assets"]) as gateway:
        assert "the asset store itself" in audit(gateway).damage[0].problem


def test_one_alert_the_metrics_and_the_dashboard_tell_of_damage(
    gateway, record_id, app, cli, monkeypatch
):
    sent = []
    monkeypatch.setattr(alerts, "channels", lambda _: {"mail": lambda _, news: sent.extend(news)})
    add(gateway, record_id, "notes.txt", b"notes")
    for path in gateway.home.glob("replica/sha256/*/*"):
        path.write_bytes(b"rot")
    for _ in range(2):
        audit_if_due(gateway, threading.Event())
        cli("verify", status=1)
        alerts.send_alerts(gateway)
    [alert] = sent
    assert "2 failed their check" in alert.details[1]
    assert "Last checked" in alert.details[1]
    assert kinds(gateway, record_id).count("fixity check") == 1
    staff = client_of(app, make_account(gateway, "edit source:local", "settings"))
    assert "Failed their check: 2" in staff.get("/admin/dashboard").text
    assert 'gateway_fixity_faulty{place="replica-1"} 2.0' in staff.get("/metrics").text
    cli("verify", "--repair")
    alerts.send_alerts(gateway)
    assert [each.state for each in sent] == ["damaged", "ok"]


def traces(gateway, *secrets):
    files = [each for each in gateway.home.rglob("*") if each.is_file()]
    # Closing the database's files here would drop SQLite's locks on them.
    files = [each for each in files if not each.name.startswith("gateway.sqlite")]
    texts = [bytes(each) + each.read_bytes() for each in files]
    texts += [repr(gateway.store.database.fetch(f"SELECT * FROM {t}")).encode() for t in TABLES]
    return [secret for secret in secrets if any(secret.encode() in text for text in texts)]


TABLES = ("events", "signed_manifests", "fixity_checks", "documents")


def test_erasure_reaches_manifests_events_replicas_and_what_was_set_aside(gateway, record_id):
    secret = add(gateway, record_id, "donor.txt", b"Anna Zanzibar").files[1].sha256
    (gateway.home / "replica" / asset_key(secret)).write_bytes(b"Anna Zanzibar!")
    gateway.store.database.execute_many("UPDATE signed_manifests SET key_id = ?", [("",)])
    assert len(audit(gateway, repair=True).repaired) == 2
    assert len(traces(gateway, "donor", "Zanzibar", secret)) == 3

    assert erase_files(gateway, record_id, ["donor.txt"]).warnings == []
    assert traces(gateway, "donor", "Zanzibar", secret) == []
    assert "deletion" in kinds(gateway, record_id)
    assert [each.edition for each in gateway.store.signed_manifests.of(record_id)] == [1, 2]
    assert audit(gateway).damage == []

    erase_records(gateway, [record_id])
    assert traces(gateway, "atlas.pdf", "coast", DIGEST) == []
    assert standings(gateway) == []


def test_a_replica_that_is_not_mounted_is_reported_and_erased_from_later(
    gateway, record_id, tmp_path
):
    add(gateway, record_id, "donor.txt", b"Anna Zanzibar")
    shutil.move(gateway.home / "replica", tmp_path / "away")
    [damage] = audit(gateway).damage
    assert "Is its disk mounted?" in damage.problem
    [warning] = erase_files(gateway, record_id, ["donor.txt"]).warnings
    assert "may still lie in replica" in warning
    shutil.move(tmp_path / "away", gateway.home / "replica")
    follow(gateway)
    assert traces(gateway, "donor", "Zanzibar") == []
    assert audit(gateway).damage == []
