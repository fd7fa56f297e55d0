"""Stop words, and telling a text's language by them. All are folded."""

from collections import Counter

from gateway.search.text.folding import fold

_LISTS = {
    "en": "the of and for with from to on by at its their",
    "de": "der die das des dem den ein eine einer und von vom zur zum fur mit im uber aus bei auf",
    "fr": "le la les l d de du des un une et en au aux pour sur dans par",
    "es": "el la los las de del un una y en para por con sobre",
    "it": "il lo la gli le l di del della delle dei degli e un una nel nella per con sul",
    "pt": "o os de do da dos das e em na um uma para por com sobre",
    "nl": "de het een van en voor op met uit",
    "pl": "i w we z ze na do o od po dla oraz przez",
    "ru": "и в во на с со о об по из к для от",
}
# Words that are common in several languages, and those that questions are made of.
_MORE_ENGLISH = """a about an any anyone are as be been being between but can could did do does had
has have how i if in into is it may me might must my no not or our s shall should so some such than
that them then there these they this those was we were what when where whether which while who whom
whose why will would you your"""

_BY_LANGUAGE = {language: frozenset(fold(words).split()) for language, words in _LISTS.items()}
_TELLING = frozenset().union(*_BY_LANGUAGE.values())
_WORDS_READ = 60

STOP_WORDS = _TELLING | frozenset(_MORE_ENGLISH.split())
CONJUNCTIONS = ("and", "und", "et", "i", "y", "e", "en")
"""What "&" may stand for."""


def guess_language(folded: str) -> str | None:
    """The language that has more of its stop words in the text than any other."""
    found = _TELLING.intersection(folded.split(" ", _WORDS_READ))
    # One lone letter is as likely to be an initial.
    if sum(map(len, found)) < 2:
        return None
    votes = Counter({language: len(found & words) for language, words in _BY_LANGUAGE.items()})
    (first, most), (_, fewer) = votes.most_common(2)
    return first if most > fewer else None
