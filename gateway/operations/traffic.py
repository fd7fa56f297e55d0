"""Counting and logging the requests of one server."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from flask import Flask, Response, g, request, request_finished, request_started
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    Metric,
    ProcessCollector,
    values,
)
from prometheus_client.multiprocess import MultiProcessCollector

log = logging.getLogger("gateway.requests")

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
# Only what is known to be harmless: other arguments hold tickets, keys and readers' interests.
_LOGGED_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "operation")
_LONGEST = 300
_BUCKETS = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10)
_NOT_SUMMED = ("process_start_time_seconds", "process_max_fds")


class _Processes:
    """The usual ``process_*`` metrics, of several processes as if they were one."""

    def __init__(self, pids: Callable[[], Iterable[int]]) -> None:
        self._pids = pids

    def collect(self) -> Iterable[Metric]:
        families: dict[str, Metric] = {}
        for pid in self._pids():
            for family in ProcessCollector(pid=partial(str, pid), registry=None).collect():
                if families.setdefault(family.name, family) is not family:
                    families[family.name].samples += family.samples
        for family in families.values():
            join = min if family.name in _NOT_SUMMED else sum
            value = join(sample.value for sample in family.samples)
            family.samples = [family.samples[0]._replace(value=value)]
        return families.values()


class Traffic:
    """Requests are counted by route, not by path, so no asker can add a label."""

    def __init__(self, app: Flask, *, logged: bool) -> None:
        self._registry = registry = CollectorRegistry()
        self._logged = logged
        self._count = Counter(
            "gateway_requests",
            "Requests that this server has answered.",
            ("route", "method", "status"),
            registry=registry,
        )
        self._seconds = Histogram(
            "gateway_request_seconds",
            "The time until a response was ready to send.",
            ("route",),
            registry=registry,
            buckets=_BUCKETS,
        )
        ProcessCollector(registry=registry)
        # Signals, unlike hooks, are sent whatever another hook answers. They hold us only weakly.
        app.extensions["traffic"] = self
        request_started.connect(self._start, app)
        request_finished.connect(self._finish, app)

    def add_up(self, folder: Path, pids: Callable[[], Iterable[int]]) -> None:
        """Count in `folder`, and report all the processes that do. Call it before any request.

        The counts of a process that has died stay there, so that no counter falls.
        """
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)
        values.ValueClass = values.MultiProcessValue()  # type: ignore[no-untyped-call]
        self._registry = CollectorRegistry()
        MultiProcessCollector(self._registry, str(folder))  # type: ignore[no-untyped-call]
        self._registry.register(_Processes(pids))

    def metrics(self) -> Iterator[Metric]:
        for family in self._registry.collect():
            # In the plain text format, times of creation would be series of their own.
            family.samples = [s for s in family.samples if not s.name.endswith("_created")]
            yield family

    def _start(self, _app: Flask) -> None:
        g.request_began = time.perf_counter()

    def _finish(self, _app: Flask, response: Response) -> None:
        seconds = time.perf_counter() - g.request_began
        route = request.url_rule.rule if request.url_rule else "other"
        method = request.method if request.method in _METHODS else "other"
        self._count.labels(route, method, response.status_code).inc()
        self._seconds.labels(route).observe(seconds)
        if self._logged:
            harmless = {k: v for k, v in request.args.items() if k in _LOGGED_ARGUMENTS}
            facts = {
                "method": method,
                "path": request.path[:_LONGEST],
                "query": urlencode(harmless)[:_LONGEST],
                "status": response.status_code,
                "bytes": response.content_length,
                "seconds": round(seconds, 4),
                "client": request.remote_addr,
            }
            known = {name: fact for name, fact in facts.items() if fact not in (None, "")}
            log.info("request", extra={"facts": known})
