import json
import os
import random
import time

import pytest

from gateway.editing.undo_plan import Reversal
from gateway.editing.undoing import undo_run
from gateway.operations.compacting import compact, parse_age, plan_compaction
from gateway.operations.verifying import verify
from gateway.records.errors import EditError
from gateway.store.compacting import Compacting
from schemas import GatewayError
from tests.gateway.stocking import deletion, item, on_both_databases, stock


def versions(gateway, record_id):
    return [row.version for row in gateway.store.records.history(record_id)]


@on_both_databases
def test_it_warns_and_asks_then_drops_versions_and_returns_the_space(gateway, cli):
    for edition in range(4):
        items = [
            item(f"r{n}", title=f"{edition}", description=os.urandom(2000).hex()) for n in range(60)
        ]
        ids = stock(gateway, *items, index=False)
    stock(gateway, item("later", title="Later"), index=False)
    current = gateway.store.records.many(ids)
    assert "run 4: import of local" in cli("compact", "--keep", 1, input="n\n", status=1).output
    cli("compact", "--keep", 1, "--dry-run")
    assert "Every version is kept" in cli("compact").output
    assert versions(gateway, ids[0]) == [4, 3, 2, 1]

    report = json.loads(cli("compact", "--keep", 1, "--yes", "--json").stdout)
    assert (report["versions"], report["runs"]) == (180, [1, 2, 3, 4])
    assert report["bytes_after"] < report["bytes_before"] * 0.75
    assert (versions(gateway, ids[0]), gateway.store.records.many(ids)) == ([4], current)
    assert verify(gateway).findings == []
    assert "can no longer be undone" in cli("undo", 4, status=1).output
    assert "1 deleted" in cli("undo", 5).output
    cli("record", "history", ids[0])


@pytest.mark.parametrize("seed", range(4))
def test_every_run_is_either_listed_or_undone_as_before(gateway, seed):
    chance, keep, ids = random.Random(seed), 1 + seed % 3, set()
    for run in range(8):
        keys = chance.sample("abcdef", 2)
        items = [deletion(k) if chance.random() < 0.2 else item(k, title=f"{run}") for k in keys]
        ids.update(stock(gateway, *items, index=False))
    verdicts = {run: list(Reversal(gateway, run)) for run in range(1, 9)}
    expected = {each: versions(gateway, each)[:keep] for each in ids}
    compact(gateway, plan := plan_compaction(gateway, keep=keep))
    assert {each: versions(gateway, each) for each in ids} == expected
    for run in plan.runs:
        del verdicts[run.id]
        with pytest.raises(EditError, match="no longer"):
            undo_run(gateway, run.id)
    assert {run: list(Reversal(gateway, run)) for run in verdicts} == verdicts


def test_an_age_runs_from_when_a_version_was_replaced(gateway, monkeypatch):
    start = time.time()
    for day in (0, 10, 95):
        monkeypatch.setattr(time, "time", lambda day=day: start + day * 86400)
        (record,) = stock(gateway, item("a", title=f"Day {day}"), index=False)
    assert not plan_compaction(gateway, keep=3, older_than=parse_age("30d")).changes
    compact(gateway, plan_compaction(gateway, older_than=parse_age("30 days")))
    assert versions(gateway, record) == [3, 2]


def test_an_undo_under_way_does_not_take_a_compacted_record_for_one_that_was_added(gateway):
    for title in ("One", "Two"):
        stock(gateway, item("a", title=title), index=False)
    Compacting(gateway.store.database).drop(plan_compaction(gateway, keep=1).changes)
    assert [verdict.fate for batch in Reversal(gateway, 2) for verdict in batch] == ["skipped"]


@pytest.mark.parametrize("text", ["", "6m", "-1d", "soon", "1.5y"])
def test_an_unclear_age_is_refused(text):
    with pytest.raises(GatewayError, match="not an age"):
        parse_age(text)
