import time
from dataclasses import replace
from datetime import datetime

import pytest

from gateway.harvesting.harvest_state import next_run
from gateway.harvesting.harvests import due_sources, harvest_source
from gateway.harvesting.schedules import parse_schedule
from gateway.harvesting.sources import add_source, edit_source
from tests.gateway.harvesting.conftest import lines, mirror
from tests.gateway.stocking import on_both_databases
from tests.oai_server import answer


@pytest.mark.parametrize(
    ("schedule", "last", "due"),
    [
        ("hourly", "01 10:00:00", "01 10:58:48"),
        ("every 2 days", "01 10:00:00", "03 09:55:00"),
        ("daily 02:30", "01 02:30:00", "02 02:30:00"),
        ("Daily at 2:30", "01 01:00:00", "01 02:30:00"),
        ("weekly 23:00", "01 23:00:05", "08 23:00:00"),
    ],
)
def test_when_a_schedule_is_next_due(schedule, last, due):
    last, due = (datetime.fromisoformat(f"2024-01-{text}").timestamp() for text in (last, due))
    assert parse_schedule(schedule).after(int(last)) == due


@on_both_databases
def test_due_harvests_only_what_is_scheduled_and_not_twice(gateway, partner, cli):
    add_source(gateway, "daily", partner.url, schedule="daily")
    assert [report["source"] for report in lines(cli("harvest", "--due", "--json"))] == ["daily"]
    assert cli("harvest", "--due").output == ""


@on_both_databases
@pytest.mark.parametrize("fault", ["theirs", "ours"])
def test_a_failed_source_is_tried_again_sooner_but_not_at_once(gateway, partner, fault):
    edit_source(gateway, "partner", schedule="weekly")
    if fault == "ours":
        edit_source(gateway, "partner", user="me", password_env="UNSET_SECRET")
    partner.fault(answer(status=403))
    assert harvest_source(gateway, "partner").status == "failed"
    assert due_sources(gateway) == []
    assert next_run(gateway.store.sources.get("partner")) <= time.time() + 900


@on_both_databases
@pytest.mark.parametrize(("policy", "swept"), [("no", True), ("persistent", False)])
def test_a_server_that_keeps_no_deletions_is_swept_weekly(gateway, server, policy, swept):
    server.deletions = policy
    add_source(gateway, "partner", server.url)
    harvest_source(gateway, "partner")
    server.vanish(1)
    assert not harvest_source(gateway, "partner").full
    source = gateway.store.sources.get("partner")
    aged = replace(source, state={**source.state, "last_sweep": int(time.time()) - 8 * 86_400})
    gateway.store.sources.update("partner", state=aged.state)
    harvest_source(gateway, "partner")
    assert (mirror(gateway) == server.live()) is swept
