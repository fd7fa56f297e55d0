"""A model repository with any combination of the faults that are reported from the field."""

import random
from datetime import datetime, timedelta

from tests.oai_server import (
    Answer,
    OaiServer,
    _decode,
    _encode,
    answer,
    cut,
    envelope,
    error,
    identifier,
    reset,
)

FAULTS = {
    "poison": "A response with the metadata of a poisoned record is HTTP 500.",
    "poison in MARC": "Likewise, but oai_dc is whole.",
    "deep pages fail": "HTTP 502 from the third page on.",
    "tokens expire": "badResumptionToken from the third page on.",
    "capped": "A list ends after two pages, and announces its true size.",
    "capped in silence": "A list ends after two pages, and announces no size.",
    "unstable order": "Each page is cut from another ordering.",
    "skips at page edges": "The row between two pages is lost.",
    "token needs prefix": "A token works only with metadataPrefix beside it.",
    "token forgets dates": "Later pages come from the list of everything.",
    "trailing token": "A full last page has a token, which finds nothing.",
    "boastful": "The announced size is two too large.",
    "no size": "No size is announced.",
    "pages by offset": "So a list that shifts skips records.",
    "ordered by date": "So an edit moves a record to the end.",
    "days only": "Its granularity is days.",
    "refuses times": "It claims seconds, and refuses them.",
    "ignores dates": "Every list holds everything.",
    "until finds nothing": "Any list with until is empty.",
    "until is exclusive": "A record at the bound is left out.",
    "from finds nothing": "Any list with from is empty.",
    "needs from": "A list without from is empty.",
    "local time": "It compares dates seven hours west of UTC.",
    "wrong quiet code": "An empty list is cannotDisseminateFormat.",
    "one datestamp": "Most records were loaded in the same second.",
    "only by set": "A list without a set is badArgument.",
    "no ListIdentifiers": "It is badVerb.",
    "no GetRecord": "It is HTTP 500.",
    "GetRecord denies": "Every identifier is idDoesNotExist.",
    "stray tombstones": "Some live records are also listed as deleted.",
    "forgets deletions": "A deleted record vanishes.",
    "flaky": "One response in ten is lost or spoilt.",
}
_PASSING = [
    reset,
    cut,
    answer(b"<html>Busy</html>"),
    answer(status=503),
    error("badResumptionToken"),
]


class ModelPartner(OaiServer):
    """Its `faults` may be changed at any time. `meanwhile` is called before each response."""

    def __init__(self, faults=(), records=22, seed=0):
        self.faults = set(faults)
        self.random = random.Random(seed)
        self.meanwhile = lambda: None
        self.count = 0
        super().__init__(page_size=4)
        self.formats = ["oai_dc", "marc21"]
        self.set_names = {"a": "A", "b": "B", "c": "C"}
        for number in self.random.sample(range(1, records + 1), records):
            self.put(number, sets=("abc"[number % 3],))
            self.tick(hours=self.random.choice([0, 5, 30]))
            if "one datestamp" in self.faults and number > 4:
                self.entries[identifier(number)].datestamp = "2024-01-02T12:00:00Z"
        self.count = records
        self.marked = {identifier(self.random.randint(1, records)) for _ in range(2)}
        """The records that are poisoned, or have stray tombstones."""
        self.tick(days=3)

    def change(self, kind):
        """Add, edit, backdate or delete a record, and return its identifier."""
        live = sorted(self.live())
        if kind in ("add", "backdate") or len(live) < 6:
            self.count += 1
            number = self.count
        else:
            number = int(self.random.choice(live).rpartition(":")[2])
        name = identifier(number)
        if kind == "delete" and name in live:
            (self.vanish if "forgets deletions" in self.faults else self.delete)(number)
            return name
        self.put(number, f"Title {number} {self.random.randrange(999)}", sets=("abc"[number % 3],))
        if kind == "backdate":
            self.entries[name].datestamp = f"2024-01-0{self.random.randint(1, 9)}T03:00:00Z"
        return name

    def readable(self):
        lost = self.marked if "poison" in self.faults else ()
        return {name: title for name, title in self.live().items() if name not in lost}

    def respond(self, arguments, headers):
        with self._lock:
            assert len(self.requests) < 5000, "the harvester does not stop asking"
            self.meanwhile()
            self.seconds = "days only" not in self.faults
            self.takes_seconds = "refuses times" not in self.faults
            self.deletions = "no" if "forgets deletions" in self.faults else "persistent"
            right = super().respond(arguments, headers)
            if "flaky" in self.faults and self.random.random() < 0.1:
                return self.random.choice(_PASSING)(right)
            return self._refusal(arguments, right) or right

    def _refusal(self, arguments, right):
        faults, verb, later = self.faults, arguments["verb"], "resumptionToken" in arguments
        query = _decode(arguments) if later else arguments
        if later and "token needs prefix" in faults and "metadataPrefix" not in arguments:
            return Answer(envelope('<error code="badArgument">metadataPrefix is missing</error>'))
        if query.get("page", 1) > 2 and "deep pages fail" in faults:
            return Answer(b"<html>Bad gateway</html>", 502)
        if query.get("page", 1) > 2 and "tokens expire" in faults:
            return error("badResumptionToken")(right)
        if verb == "ListIdentifiers":
            return error("badVerb")(right) if "no ListIdentifiers" in faults else None
        if verb == "GetRecord" and "GetRecord denies" in faults:
            return error("idDoesNotExist")(right)
        in_marc = "poison in MARC" in faults and query.get("metadataPrefix") == "marc21"
        bad = self.marked & self.live().keys() if in_marc or "poison" in faults else ()
        broken = verb == "GetRecord" and "no GetRecord" in faults
        if broken or any(f">{name}<".encode() in right.body for name in bad):
            return Answer(b"<html><body>NullPointerException</body></html>", 500)
        return None

    def _selected(self, query):
        faults, start, end = self.faults, query.get("from", ""), query.get("until", "")
        if "ignores dates" in faults or ("token forgets dates" in faults and "page" in query):
            start = end = ""
        nothing = {"until finds nothing": end, "from finds nothing": start}
        if any(nothing.get(fault) for fault in faults):
            return []
        if "needs from" in faults and not query.get("from"):
            return []
        names = []
        for name, entry in self.entries.items():
            stamp = entry.datestamp
            if "local time" in faults:
                stamp = f"{datetime.fromisoformat(stamp) - timedelta(hours=7):%Y-%m-%dT%H:%M:%SZ}"
            at_bound = "until is exclusive" in faults and end and stamp[: len(end)] == end
            in_set = "set" not in query or query["set"] in entry.sets
            if start <= stamp and stamp[: len(end)] <= end and in_set and not at_bound:
                names.append(name)
        by_date = "ordered by date" in faults
        return sorted(names, key=lambda name: (self.entries[name].datestamp * by_date, name))

    def _list(self, query, headers_only=False):
        faults, size, page = self.faults, self.page_size, query.get("page", 1)
        timed = "T" in query.get("from", "") + query.get("until", "")
        if (timed and not (self.seconds and self.takes_seconds)) or (
            "only by set" in faults and "set" not in query
        ):
            return '<error code="badArgument">Not like that</error>'
        names = self._selected(query)
        if "unstable order" in faults and page % 2 == 0:
            names.reverse()
        rest = self._rest(names, query)
        if not rest:
            wrong = "wrong quiet code" in faults and page == 1
            return f'<error code="{"cannotDisseminateFormat" if wrong else "noRecordsMatch"}"/>'
        content = "".join(self._rows(n, query, headers_only) for n in rest[:size])
        more = len(rest) > size or (len(rest) == size and "trailing token" in faults)
        if page >= 2 and faults & {"capped", "capped in silence"}:
            more = False
        token = _encode({**query, "page": page + 1, "after": rest[:size][-1]}) if more else ""
        total = len(names) + 2 * ("boastful" in faults)
        told = "" if faults & {"no size", "capped in silence"} else f' completeListSize="{total}"'
        ending = f"<resumptionToken{told}>{token}</resumptionToken>"
        return content + (ending if token or page > 1 else "")

    def _rest(self, names, query):
        skipping = "skips at page edges" in self.faults
        if skipping or self.faults & {"pages by offset", "ordered by date", "unstable order"}:
            return names[(query.get("page", 1) - 1) * (self.page_size + skipping) :]
        return [name for name in names if name > query.get("after", "")]

    def _rows(self, name, query, headers_only):
        row = self._header(name) if headers_only else self._record(name, query["metadataPrefix"])
        if "stray tombstones" in self.faults and name in self.marked:
            stray = self._header(name).replace("<header>", '<header status="deleted">')
            row += stray if headers_only else f"<record>{stray}</record>"
        return row
