"""After each run our copy equals the partner's, or the report says that it may not and why.

MODEL_EXAMPLES=500 makes this a long run, and MODEL_SEED=7 draws other examples.
"""

import itertools
import os
from contextlib import nullcontext

import hypothesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from tests.gateway.harvesting.conftest import mirror
from tests.model_partner import FAULTS, ModelPartner

# Together, these lose records in a way that no question to the partner can show.
DATE_FAULTS = {"ignores dates", "until finds nothing", "from finds nothing", "one datestamp"}
INVISIBLE = [
    *({"capped in silence", other} for other in DATE_FAULTS),
    {"skips at page edges", "no size"},
    {"skips at page edges", "capped in silence"},
    {"needs from", "from finds nothing"},
]
DOUBTS = ("may not be exact", "may be missing", "may have been left out", "may differ")

changes = st.lists(st.sampled_from(["add", "edit", "backdate", "delete"]), max_size=3)
runs = st.tuples(changes, st.one_of(st.just([]), changes), st.booleans())
faults = st.sets(st.sampled_from(sorted(FAULTS)), min_size=1, max_size=4).filter(
    lambda drawn: not any(pair <= drawn for pair in INVISIBLE)
)


def says_why(report):
    if report.status != "complete":
        return bool(report.error)
    return any(doubt in warning for warning in report.warnings for doubt in DOUBTS)


class Trial:
    def __init__(self, gateway, name, partner):
        self.gateway, self.name, self.partner = gateway, name, partner
        self.unseen = set()
        """Changes that only a full run is bound to find."""
        self.shaken = False
        """Whether a list may have shifted under a run with no sign."""

    def change(self, kind):
        name = self.partner.change(kind)
        if kind == "backdate" or name not in self.partner.entries:
            self.unseen.add(name)
        return name

    def run(self, during=(), full=False):
        partner, waiting, moving = self.partner, list(during), set()

        def meanwhile():
            if waiting and partner.random.random() < 0.3:
                moving.add(self.change(waiting.pop()))

        partner.meanwhile = meanwhile
        partner.requests.clear()
        before = mirror(self.gateway, self.name)
        report = harvest_source(self.gateway, self.name, full=full)
        partner.meanwhile = lambda: None
        ours, theirs = mirror(self.gateway, self.name), partner.live()
        assert "Unexpected" not in report.error
        assert len(partner.requests) < 1000, "impolite"
        lost = (before.keys() & theirs.keys()) - ours.keys()
        assert not lost or says_why(report) or "were deleted only" in " ".join(report.warnings), (
            lost
        )
        if report.full and not report.resumed and not says_why(report):
            self.unseen &= moving
            self.shaken = False
        by_offset = partner.faults & {"pages by offset", "ordered by date", "unstable order"}
        self.shaken |= bool(moving and by_offset)
        differing = {name for name, _ in ours.items() ^ theirs.items()}
        if says_why(report):
            self.unseen |= differing if report.status == "complete" else set()
        elif not self.shaken:
            assert differing <= self.unseen | moving, report
        partner.tick(hours=partner.random.choice([1, 30]))
        return report


def test_the_copy_is_exact_or_the_report_says_why_not(make_gateway, monkeypatch):
    # The search index takes most of a small run's time, and has no part in the rule.
    monkeypatch.setattr("gateway.harvesting.harvests.following", nullcontext)
    gateway = make_gateway(harvest_backoff=0, harvest_retries=1, sweep_hold_share=1)
    names = (f"partner{number}" for number in itertools.count())

    @settings(
        max_examples=int(os.environ.get("MODEL_EXAMPLES", 12)),
        phases=[Phase.generate],
    )
    @given(faults, st.booleans(), st.lists(runs, min_size=2, max_size=4), st.integers(0, 999))
    def holds(drawn, from_the_start, history, seed):
        with ModelPartner(drawn & {"one datestamp"}, seed=seed) as partner:
            trial = Trial(gateway, next(names), partner)
            add_source(gateway, trial.name, partner.url, prefix="marc21")
            if not from_the_start:
                assert trial.run().status == "complete"
            partner.faults = drawn
            for between, during, full in history:
                for kind in between:
                    trial.change(kind)
                trial.run(during, full)
            partner.faults = set()
            assert trial.run(full=True).status == "complete"
            assert mirror(gateway, trial.name) == partner.live()

    if chosen := os.environ.get("MODEL_SEED"):
        hypothesis.seed(int(chosen))(holds)
    holds()
