"""Real processes are killed, interrupted or left without room, and their commands run again."""

import json
import os
import random
import signal
import subprocess
import threading
import time

import psutil
import pytest

from gateway import Gateway
from gateway.harvesting.sources import add_source
from gateway.operations.backup import back_up
from gateway.operations.verifying import verify
from gateway.search import Search
from tests.gateway.harvesting.conftest import mirror
from tests.gateway.operations.contents import histories, rows, tables
from tests.gateway.operations.processes import (
    dying_at,
    posix,
    run,
    started,
    until,
    with_room_for,
)
from tests.gateway.stocking import item, on_both_databases, stock
from tests.oai_server import OaiServer

pytestmark = posix

# Enough for worker processes and the index's follower to start.
MANY = 6000
KILLED = -9
SHOUTING = """syntax = "table"
rule = [{ role = "title", from = "title", clean = ["upper"] }]
"""
# Tantivy has committed, but the position that says so is not written.
UNNOTED_COMMIT = """import os, gateway.search.index.directory
gateway.search.index.directory.Folder.save = lambda *_: os.kill(os.getpid(), 9)
"""


@pytest.fixture
def chance(request):
    """Set CRASH_SEED to try other moments."""
    return random.Random(f"{request.node.name} {os.environ.get('CRASH_SEED', 0)}")


def catalogue(folder, size=MANY):
    path = folder / "books.csv"
    path.write_text("id,title\n" + "".join(f"{n},Volume {n}\n" for n in range(size)))
    return path


def change(gateway):
    return gateway.store.changes.state().change


def has_ended(process):
    """In a container, nobody may ever collect an orphan."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_past(gateway, mark, chance, *command):
    """Kill a command a moment after the store's change number has passed `mark`.

    Its children must then end by themselves, and quietly.
    """
    with started(gateway.home, *command) as process:
        until(lambda: change(gateway) > mark, process)
        reported = gateway.store.runs.latest()[0].counts.seen
        time.sleep(chance.uniform(0, 0.04))
        children = psutil.Process(process.pid).children() if process.poll() is None else []
        process.kill()
        until(lambda: all(map(has_ended, children)))
        process.ends_with(KILLED if process.wait() else 0)
    assert gateway.store.runs.latest()[0].counts.seen >= reported


def counted(gateway, kind, fate):
    return sum(getattr(run.counts, fate) for run in gateway.store.runs.latest(kind=kind))


def assert_whole(gateway, live, changes):
    """Nothing is missing or stored twice, and all of it is searchable."""
    assert verify(gateway).findings == []
    assert (gateway.index.search(Search("", facets=())).total, change(gateway)) == (live, changes)
    assert gateway.store.runs.latest(status="running") == []


@on_both_databases
def test_an_import_and_a_remap_are_killed(gateway, cli, tmp_path, chance):
    books = catalogue(tmp_path)
    for mark in (chance.randrange(2000), chance.randrange(3000, 5000)):
        kill_past(gateway, mark, chance, "import", books)
        assert counted(gateway, "import", "added") == len(rows(gateway))
    cli("import", books)
    assert counted(gateway, "import", "added") == MANY

    (tmp_path / "shouting.toml").write_text(SHOUTING)
    remap = ("remap", "local", "--mapping", tmp_path / "shouting.toml")
    kill_past(gateway, MANY + chance.randrange(4000), chance, *remap)
    assert counted(gateway, "remap", "updated") == sum(row.version == 2 for row in rows(gateway))
    cli(*remap)
    assert all(b"VOLUME" in row.oai_dc for row in rows(gateway))
    assert_whole(gateway, MANY, 2 * MANY)


@on_both_databases
def test_a_harvest_is_killed(gateway, cli, chance):
    with OaiServer(400, page_size=5) as partner:
        add_source(gateway, "partner", partner.url)
        for mark in sorted(chance.sample(range(250), 2)):
            kill_past(gateway, max(mark, change(gateway)), chance, "harvest")
            assert counted(gateway, "harvest", "added") == len(rows(gateway))
        cli("harvest")
        assert mirror(gateway) == partner.live()
    assert_whole(gateway, 400, 400)


def test_indexing_is_killed(gateway, cli, chance):
    stock(gateway, item("first", title="Emma"))
    stock(gateway, *(item(f"{n}", title=f"Volume {n}") for n in range(2000)), index=False)
    for command in (["search"], ["reindex"]):
        prelude = dying_at("FROM records WHERE change >", chance.randint(2, 4))
        run(gateway.home, *command, prelude=prelude, status=KILLED)
    run(gateway.home, "search", prelude=UNNOTED_COMMIT, status=KILLED)
    assert json.loads(cli("search", "--json").stdout)["total"] == 2001
    cli("reindex")
    assert len([path for path in (gateway.home / "index").iterdir() if path.is_dir()]) == 1
    assert_whole(gateway, 2001, 2001)


@on_both_databases
def test_a_migration_is_killed(request, cli, tmp_path, database, chance):
    (home := tmp_path / "new").mkdir()
    if database == "postgresql":
        url = request.getfixturevalue("postgresql").new_database()
        (home / "gateway.toml").write_text(f'database_url = "{url}"')
    books = catalogue(tmp_path, 3)
    for prelude in (dying_at("CREATE", chance.randint(1, 25)), dying_at("INSERT INTO state")):
        run(home, "import", books, prelude=prelude, status=KILLED)
    cli("import", books, home=home)
    with Gateway(home) as gateway:
        assert_whole(gateway, 3, 3)


def test_a_backup_a_restore_and_a_move_are_killed(gateway, cli, tmp_path, postgresql, chance):
    cli("import", catalogue(tmp_path, 50))
    backup, home = back_up(gateway, tmp_path / "backup.zip").path, tmp_path / "new"
    whole = backup.read_bytes()
    run(gateway.home, "backup", backup, prelude=dying_at("FROM versions"), status=KILLED)
    assert backup.read_bytes() == whole

    for prelude in (
        dying_at("INSERT INTO records", chance.randint(1, 3)),
        dying_at("FROM records WHERE change >"),
    ):
        run(home, "restore", backup, prelude=prelude, status=KILLED)
    cli("restore", backup, home=home)

    url = postgresql.new_database()
    # In mid-copy, and then when all is committed but the home does not yet know of it.
    unsettled = "import os; os.fsync = lambda _: os.kill(os.getpid(), 9)"
    for prelude in (dying_at("FROM versions", 2), unsettled):
        run(home, "move-to-postgresql", url, prelude=prelude, status=KILLED)
    cli("move-to-postgresql", url, home=home)
    with Gateway(home) as moved:
        assert (tables(moved), histories(moved)) == (tables(gateway), histories(gateway))
        assert_whole(moved, 50, 50)


def test_the_disk_fills_up(gateway, cli, tmp_path, chance):
    books, backup = catalogue(tmp_path), tmp_path / "backup.zip"
    room = with_room_for(chance.randrange(3_000_000, 4_000_000))
    assert "free space" in run(gateway.home, "import", books, prelude=room, status=1)
    assert 0 < counted(gateway, "import", "added") == len(rows(gateway)) < MANY
    cli("import", books)
    cli("backup", backup)

    whole, room = backup.read_bytes(), with_room_for(40_000)
    assert "was not made" in run(gateway.home, "backup", backup, prelude=room, status=1)
    assert (backup.read_bytes(), list(tmp_path.glob(".*.part"))) == (whole, [])
    assert "safe in the store" in run(gateway.home, "reindex", prelude=room, status=1)
    assert_whole(gateway, MANY, MANY)

    home, room = tmp_path / "new", with_room_for(1_000_000)
    assert "free space" in run(home, "restore", backup, prelude=room, status=1)
    assert f"{MANY} records" in cli("restore", backup, home=home).stdout


def test_the_disk_fills_up_during_a_harvest(gateway, cli):
    with OaiServer(300, page_size=10) as partner:
        add_source(gateway, "partner", partner.url)
        assert "free space" in run(
            gateway.home, "harvest", prelude=with_room_for(2_000_000), status=1
        )
        assert 0 < counted(gateway, "harvest", "added") == len(rows(gateway)) < 300
        cli("harvest")
        assert mirror(gateway) == partner.live()
    assert_whole(gateway, 300, 300)


def test_ctrl_c_ends_an_import_and_all_its_children(gateway, cli, tmp_path):
    """The input stays open, so a thread is blocked in reading it."""
    books = catalogue(tmp_path, 2 * MANY)
    with started(gateway.home, "import", "-", "--format", "csv", stdin=subprocess.PIPE) as process:
        process.stdin.write(books.read_bytes())
        process.stdin.flush()
        until(lambda: change(gateway) >= MANY, process)
        children = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert "run the command again" in process.ends_with(1)
        assert not any(child.is_running() for child in children)
    assert counted(gateway, "import", "added") == len(rows(gateway))
    assert gateway.store.runs.latest()[0].status == "failed"


def test_a_writer_gets_its_turn_between_an_imports_batches(gateway):
    """The busy writer never rests, so only a queue lets the other in."""
    batches, done = [], threading.Event()

    def write_without_pause():
        while not done.is_set() and len(batches) < 300:
            with gateway.store.transaction():
                batches.append(None)
                time.sleep(0.02)

    busy = threading.Thread(target=write_without_pause)
    busy.start()
    waits = []
    for _ in range(5):
        time.sleep(0.05)
        before = len(batches)
        with gateway.store.transaction():
            waits.append(len(batches) - before)
    done.set()
    busy.join()
    assert max(waits) < 20
