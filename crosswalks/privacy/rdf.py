"""Cutting private statements out of N-Triples, in which RDF files' records are kept."""

import re
from collections import defaultdict
from collections.abc import Sequence

from crosswalks.formats.rdf.ntriples import match_triple
from crosswalks.formats.rdf.terms import decode
from crosswalks.formats.rdf.vocabularies import short_name
from crosswalks.privacy.rules import Privacy
from schemas import Original

_Triple = tuple[str, ...]


def cut_ntriples(original: Original, privacy: Privacy, administrative: bool) -> Original:
    """What only a private statement leads to, such as a donor's address, goes with it."""

    def is_private(predicate: str, term: str) -> bool:
        name = short_name(predicate)
        if privacy.removed and name == "gateway:layout":
            return True
        names = name, predicate[1:-1], re.split("[/#]", predicate[:-1])[-1]
        return privacy.hides(*names, text=decode(term)[0], administrative=administrative)

    lines = original.data.decode().split("\n")
    triples = [match.groups() for line in lines if (match := match_triple(line))]
    kept = [each for each in triples if not is_private(*each[1:])]
    if len(kept) == len(triples):
        return original
    root = triples[0][0]
    lost = _reached(root, triples) - _reached(root, kept)
    text = "".join(f"{' '.join(each)} .\n" for each in kept if each[0] not in lost)
    return Original(original.format, text.encode())


def _reached(root: str, triples: Sequence[_Triple]) -> set[str]:
    objects = defaultdict(list)
    for subject, _, term in triples:
        objects[subject].append(term)
    reached, waiting = {root}, [root]
    while waiting:
        found = set(objects[waiting.pop()]) - reached
        reached |= found
        waiting += found
    return reached
