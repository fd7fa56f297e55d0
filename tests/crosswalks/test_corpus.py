"""Every real file converts, with no flags, to the count and first title in the manifest."""

from collections import Counter
from functools import cache

import pytest
from lxml import etree

from crosswalks.files import read_items
from crosswalks.writers import writer_for
from schemas import DEFAULT_ATTRIBUTES
from tests.crosswalks.formats.xml.samples import CROSSWALK
from tests.crosswalks.formats.xml.test_writers import SCHEMAS
from tests.shared import CORPUS, manifest, needs_corpus, xml_schema

pytestmark = needs_corpus

COUNTED = [row for row in manifest() if row["records"]]
NO_MAPPING = ("oai-pmh/dif",)
UNREADABLE = {"oai/arxiv-retry-after.html": "a web page"}

every_file = pytest.mark.parametrize("row", COUNTED, ids=lambda row: row["file"])


@cache
def convert(file):
    errors = []
    outcomes = [CROSSWALK.apply(item) for item in read_items(CORPUS / file, on_error=errors.append)]
    return outcomes, errors


@every_file
def test_count_and_first_title(row):
    outcomes, errors = convert(row["file"])
    counts = Counter(outcome.status for outcome in outcomes)
    if row["file"] in UNREADABLE:
        assert UNREADABLE[row["file"]] in str(errors[0])
    else:
        assert not errors
    if row["format"] in NO_MAPPING:
        assert counts == {"quarantined": int(row["records"])}
        assert "no mapping" in outcomes[0].reason
        return
    assert counts["live"] == int(row["records"])
    if row["deleted"]:
        assert counts["deleted"] == int(row["deleted"])
    if row["first_title"]:
        first = next(outcome.record for outcome in outcomes if outcome.status == "live")
        # The manifest has the title proper; ours goes on to the subtitle.
        assert DEFAULT_ATTRIBUTES.title(first).startswith(row["first_title"])


@every_file
def test_what_is_written_from_it_is_valid(row):
    for outcome in convert(row["file"])[0][:5]:
        for name, schema in SCHEMAS.items():
            xml_schema(schema).assertValid(
                etree.fromstring(writer_for(name).element(outcome.record))
            )
