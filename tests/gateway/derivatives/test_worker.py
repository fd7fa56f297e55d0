"""A worker that crashes, hangs or swells costs one answer."""

import os
import sys
import time

import pytest

from gateway.derivatives.model import DerivativeError, Limits
from gateway.derivatives.worker import in_worker


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are those of Linux")
@pytest.mark.parametrize(
    ("task", "reason"),
    [
        ((os.abort,), "crashed"),
        ((time.sleep, 60), "more than 1 seconds.*derivative_seconds"),
        ((bytearray, 2**30), "more than 256 MB.*derivative_memory"),
        ((open, "/no/such/place"), r"^It is damaged[^/]*$"),
    ],
)
def test_a_failure_has_its_reason_and_the_next_task_is_done(task, reason):
    limits = Limits(1, 256, 1)
    with pytest.raises(DerivativeError, match=reason):
        in_worker(limits, *task)
    assert in_worker(limits, os.write, 1, b"noise\n") == 6
    assert in_worker(limits, os.getpid) != os.getpid()
