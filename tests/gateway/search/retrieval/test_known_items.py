"""Real records can be found by what a reader remembers of them."""

import random
import re
import unicodedata

from gateway.ingest.importing import Inputs, import_files
from tests.gateway.search.asking import ask
from tests.shared import CORPUS, needs_corpus


def as_typed(text):
    """Lower case without diacritics, made without the index's own folding."""
    letters = unicodedata.normalize("NFD", text.lower().translate(str.maketrans("łøđ", "lod")))
    return "".join(char for char in letters if not unicodedata.combining(char))


def surname(name):
    return name.partition(",")[0] if "," in name else re.sub(r"\(.*", "", name).split()[-1]


@needs_corpus
def test_title_and_surname_bring_a_record_into_the_top_three(gateway):
    import_files(gateway, Inputs([str(CORPUS / "bulk")]))
    attributes, queries = gateway.attributes, {}
    for rows in gateway.store.records.batches(original=False):
        for row in rows:
            if title := attributes.title(record := row.record):
                names = [surname(each.text) for each in attributes.values(record, "creator")[:1]]
                queries[row.id] = as_typed(" ".join([title, *names]))
    sample = random.Random(6).sample(sorted(queries), 500)
    missed = [
        queries[wanted]
        for wanted in sample
        for hits in [ask(gateway, queries[wanted], limit=3, facets=(), highlight=False).hits]
        if wanted not in [hit.record.id for hit in hits]
    ]
    print(f"{500 - len(missed)} of 500, among {len(queries)} records. Missed: {missed}")
    assert len(missed) <= 25
