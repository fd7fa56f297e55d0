"""Jobs on one target run in order, and the last request wins."""

import random
from contextlib import ExitStack

import pytest

from gateway.jobs import runner, submit_job
from gateway.jobs.runner import run_waiting_jobs
from gateway.records.membership import add_collection
from tests.gateway.stocking import item, stock


def hide(gateway, visibility):
    return submit_job(
        gateway, "source-visibility", actor="a", source="local", visibility=visibility
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_last_request_wins(gateway, seed):
    chance = random.Random(seed)
    (record,) = stock(gateway, item("a", title="One"))
    add_collection(gateway, "shelf")
    chosen = {"ids": [record], "query": None, "held_by": None, "barred": [], "editable": ["source"]}
    for _ in range(6):
        hide(gateway, visibility := chance.choice((0, 2)))
        kind = chance.choice(("collection-put", "collection-take"))
        submit_job(gateway, kind, actor="a", spec="shelf", **chosen)
    run_waiting_jobs(gateway)
    row = gateway.store.records.get(record)
    assert (row.visibility, "shelf" in row.sets) == (visibility, kind == "collection-put")


def test_no_worker_overtakes_and_hiding_waits_for_no_other_work(gateway):
    submit_job(gateway, "remap", actor="a", source="local")
    first, double_click, second = hide(gateway, 2), hide(gateway, 2), hide(gateway, 0)
    assert first.id == double_click.id != second.id
    with ExitStack() as stack:
        taken = []
        while attempt := runner._take(gateway):
            stack.enter_context(attempt._holding)
            taken.append(attempt.work.job.id)
        assert taken == [1, first.id]


def test_a_state_that_is_being_set_is_set_again(gateway):
    first = hide(gateway, 2)
    with runner._take(gateway)._holding:
        assert hide(gateway, 2).id != first.id
