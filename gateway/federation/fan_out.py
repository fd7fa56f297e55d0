"""Sending one query to several partners in parallel, under one deadline."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, as_completed
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from gateway.federation.client import Answer, search
from gateway.federation.partners import Target
from gateway.search import parse_query

if TYPE_CHECKING:
    from gateway.application import Gateway


_MOST_AT_ONCE = 4
"""Requests under way to one partner, from one process."""
_KEEP_SECONDS = 60
_MOST_KEPT = 200

log = logging.getLogger(__name__)


class _Question(NamedTuple):
    target: str
    """All of the target's settings, so that an edit forgets its answers and its troubles."""
    query: str
    start: int
    limit: int


class Enquiry:
    """Answers as they arrive, then the failures. One that misses the deadline is marked slow."""

    def __init__(self, awaited: dict[Future[Answer], Target], deadline: float) -> None:
        self._awaited = awaited
        self._deadline = deadline

    def __iter__(self) -> Iterator[Answer]:
        missing = dict(self._awaited)
        with suppress(TimeoutError):
            for future in as_completed(self._awaited, self._deadline - time.monotonic()):
                if future.result().status == "answered":
                    del missing[future]
                    yield future.result()
        for future, target in missing.items():
            yield future.result() if future.done() else _slow(target)


class PartnerPool:
    """One process's dealings with its partners. Safe to share between threads.

    Nobody waits for a partner whose last answer failed or came late. It is still asked, and is
    waited for again once it has answered in time.
    """

    def __init__(self, gateway: "Gateway") -> None:
        self._gateway = gateway
        self._lock = threading.Lock()
        self._recent: dict[_Question, tuple[float, Future[Answer]]] = {}
        self._under_way: Counter[str] = Counter()
        self._troubles: dict[str, Answer] = {}

    def ask(
        self,
        targets: Sequence[Target],
        query: str,
        *,
        start: int = 1,
        limit: int = 10,
        patient: bool = False,
    ) -> Enquiry:
        """Start asking, and return at once. With `patient`, troubled partners are waited for."""
        deadline = time.monotonic() + self._gateway.settings.live_deadline
        awaited = {}
        with self._lock:
            for target in targets:
                question = _Question(repr(target), query, start, limit)
                future = self._kept(question) or self._start(target, question, deadline)
                trouble = self._troubles.get(question.target)
                if trouble and not patient and not future.done():
                    future = _settled(trouble)
                awaited[future] = target
        return Enquiry(awaited, deadline)

    def _kept(self, question: _Question) -> Future[Answer] | None:
        until, future = self._recent.get(question, (0, None))
        return future if until > time.monotonic() else None

    def _start(self, target: Target, question: _Question, deadline: float) -> Future[Answer]:
        if self._under_way[question.target] >= _MOST_AT_ONCE:
            return _settled(Answer(target, "slow", problem="Earlier requests are still under way."))
        future: Future[Answer] = Future()
        self._under_way[question.target] += 1
        self._recent.pop(question, None)
        self._recent[question] = (deadline + _KEEP_SECONDS, future)
        if len(self._recent) > _MOST_KEPT:
            del self._recent[next(iter(self._recent))]

        def work() -> None:
            future.set_result(self._answer(target, question, deadline))

        threading.Thread(target=work, name="live-partner", daemon=True).start()
        return future

    def _answer(self, target: Target, question: _Question, deadline: float) -> Answer:
        try:
            query = parse_query(question.query, self._gateway.index.knows_field)
            answer = search(self._gateway, target, query, question.start, question.limit)
        except Exception as error:  # A reader is waiting on the future, whatever happens here.
            log.exception("Asking the live partner %s went wrong.", target.name)
            answer = Answer(target, "failed", problem=repr(error))
        trouble = _slow(target) if time.monotonic() > deadline else None
        if answer.status == "failed":
            trouble = trouble or answer
        with self._lock:
            self._under_way[question.target] -= 1
            if answer.status == "failed":
                self._recent.pop(question, None)
            if trouble and question.target not in self._troubles:
                # The problem itself would put a reader's query in the log.
                hint = "`gateway live search` tells why"
                log.warning("The live partner %s is slow or failing; %s.", target.name, hint)
            if trouble:
                self._troubles[question.target] = trouble
            else:
                self._troubles.pop(question.target, None)
        return answer


def _slow(target: Target) -> Answer:
    return Answer(target, "slow", problem="No answer came within live_deadline.")


def _settled(answer: Answer) -> Future[Answer]:
    future: Future[Answer] = Future()
    future.set_result(answer)
    return future
