"""The text of a record's files, as the index holds it.

It is all in one field. The words of a file that is not public begin with a mark, which no typed
word can have, so only a query that is made for a cleared audience can meet them.
"""

from collections.abc import Iterator

import msgspec

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of
from gateway.derivatives.contents import kept_contents
from gateway.derivatives.documents import documents_of, shown_edition
from gateway.derivatives.model import Leaf
from gateway.model.audience import Access
from gateway.model.editions import access_needed
from gateway.search.index.schema import FULL_TEXT
from gateway.search.text.folding import fold_all
from gateway.store.stored import StoredRecord

MARKS = {Access.PUBLIC: "", Access.RESTRICTED: "!", Access.PRIVATE: "~"}
PRESENT = "*"
"""After a mark, the term of every record that has such text."""
_REACH = 50


def with_full_text(document: str, catalogue: Catalogue, stored: StoredRecord) -> str:
    """A record's JSON document, with the text that has been derived from its files so far."""
    if (edition := shown_edition(stored)) is None:
        return document
    pages: list[str] = []
    for each in documents_of(catalogue, files_of(catalogue, stored, edition)):
        if (contents := kept_contents(catalogue, each)) and contents.has_text:
            mark = MARKS[max(access_needed(edition, file) for file in each.files)]
            texts = [text for leaf in contents.leaves for text in (leaf.text, *_at_breaks(leaf))]
            folded = (PRESENT, *filter(None, fold_all(texts)))
            pages += (mark + text.replace(" ", " " + mark) if mark else text for text in folded)
    return f'{document[:-1]},"{FULL_TEXT}":{msgspec.json.encode(pages).decode()}}}'


def _at_breaks(leaf: Leaf) -> Iterator[str]:
    """The words around each line-end hyphen, as if that had stood between two words."""
    text = leaf.text
    for place in leaf.breaks:
        before, after = text[max(place - _REACH, 0) : place], text[place : place + _REACH]
        # A word that the reach cuts through is left out.
        before = before.split(None, 1)[-1] if place > _REACH and before.strip() else before
        after = after.rsplit(None, 1)[0] if len(after) == _REACH and after.strip() else after
        yield f"{before} {after}"
