import pickle
import threading

import pytest

from gateway.ingest import workers
from gateway.ingest.batches import Batch, joined
from gateway.system.pickling import Parcel
from schemas import Header, Item, Original


@pytest.fixture(autouse=True)
def _every_job_is_long(monkeypatch):
    monkeypatch.setattr(workers, "_ITEMS_BEFORE_WORKERS", 0)


def batches(count):
    return [Batch([Item(None, str(number))] * (number + 1)) for number in range(count)]


@pytest.mark.parametrize("position", ["books.mrc, record 1", "not UTF-8 \udcff.mrc"])
def test_items_reach_another_process_as_they_were(position):
    header = Header("żółw", None, ("a", "b"), True)
    items = [Item(Original("xml", b"\xff", "cp1250"), position, header, ("x",)), Item(None)]
    assert repr(pickle.loads(pickle.dumps(Parcel(Item, items)))) == repr(items)


def test_batches_that_have_come_are_grouped_in_order_and_given_out_before_an_error():
    def breaking():
        yield from batches(11)
        raise OSError("The disk is gone.")

    groups = []
    with pytest.raises(OSError, match="disk is gone"):
        groups.extend(workers.in_groups(len, breaking(), 2))
    assert [size for group in groups for _, size in group] == list(range(1, 12))
    assert 1 < max(map(len, groups)) <= 4


def test_a_batch_does_not_wait_for_one_that_is_slow_to_come():
    taken = threading.Event()

    def stalling():
        first, second = batches(2)
        yield first
        assert taken.wait(30)
        yield second

    sizes = []
    for group in workers.in_groups(len, stalling(), 2):
        sizes.append([size for _, size in group])
        taken.set()
    assert sizes == [[1], [2]]


def test_joined_batches_keep_every_checkpoint_in_order():
    called = []
    first, second = (Batch([Item(None, n)], lambda n=n: called.append(n)) for n in "12")
    whole = joined([first, Batch([]), second])
    whole.checkpoint()
    assert [item.position for item in whole.items] == called == ["1", "2"]
