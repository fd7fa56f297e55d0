"""Memory and garbage-collector settings for processes that work in large batches."""

import gc

_LARGE_BLOCK = 8 * 1024 * 1024


def tune_process() -> None:
    """For the command line and its children. A program that embeds the gateway is left alone."""
    # A batch is tens of thousands of tuples and no cycles, and the default looks at every 700th.
    gc.set_threshold(100_000, 10, 10)
    # glibc gives freed memory back at once, and so takes a page fault for every 4 KiB of the next
    # batch, until it has seen a larger block freed. That doubled the time of an OAI-PMH page.
    bytes(_LARGE_BLOCK)
