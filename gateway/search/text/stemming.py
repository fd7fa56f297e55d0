"""Stems of folded words, by the Snowball stemmers."""

from collections.abc import Iterator
from functools import lru_cache

from Stemmer import Stemmer

from gateway.search.text.folding import fold

_ALGORITHMS = {
    **{"ar": "arabic", "ca": "catalan", "cs": "czech", "da": "danish", "de": "german"},
    **{"el": "greek", "en": "english", "eo": "esperanto", "es": "spanish", "et": "estonian"},
    **{"eu": "basque", "fa": "persian", "fi": "finnish", "fr": "french", "ga": "irish"},
    **{"hi": "hindi", "hr": "serbian", "hu": "hungarian", "hy": "armenian", "id": "indonesian"},
    **{"it": "italian", "lt": "lithuanian", "nb": "norwegian", "ne": "nepali", "nl": "dutch"},
    **{"nn": "norwegian", "no": "norwegian", "pl": "polish", "pt": "portuguese", "ro": "romanian"},
    **{"ru": "russian", "sr": "serbian", "sv": "swedish", "ta": "tamil", "tr": "turkish"},
    "yi": "yiddish",
}
LANGUAGES = frozenset(_ALGORITHMS)

# The index has no accents, but stemmers know these endings only with theirs.
_ACCENTED = {
    "cs": "ů ům ách ám á é í ý ě ého ému ých ým ými ích ím ími ové",
    "es": "ía ías ó ión",
    "fi": "ä ssä stä llä ltä nä iä jä ään",
    "fr": "é ée és ées ère ères ité ités",
    "hu": "ák ék át ét ról ről ból ből tól től nál nél ért",
    "it": "ità",
    "lt": "ų ių ą ę į ė ės ėje ėms",
    "pl": "ów ą ę ią ość ością ści ć ał ała ały",
    "pt": "ção ções ão ões ência ências",
    "ro": "ă ății ăți",
    "ru": "й ий ый ой ей ией",
    "tr": "ı ü ın ün ları ların ası",
}
_ENDINGS = {
    language: [(fold(ending), ending) for ending in endings.split()]
    for language, endings in _ACCENTED.items()
}
_PAIRS = "man:men woman:women child:children foot:feet tooth:teeth mouse:mice wife:wives"
IRREGULAR = {
    word: other
    for pair in _PAIRS.split()
    for word, other in (pair.split(":"), pair.split(":")[::-1])
}
"""English plurals that no stemmer knows, both ways round."""

_SHORTEST_STEM = 3


@lru_cache(maxsize=65536)
def stems(word: str, language: str) -> frozenset[str]:
    """The folded stems that a folded word may have: one for each way to accent its ending."""
    # A stemmer may not be shared between threads, and costs little to make.
    stemmer = Stemmer(_ALGORITHMS[language], 0)
    found = (fold(stemmer.stemWord(spelling)) for spelling in _spellings(word, language))
    return frozenset(stem if len(stem) >= _SHORTEST_STEM else word for stem in found)


def _spellings(word: str, language: str) -> Iterator[str]:
    yield word
    for plain, accented in _ENDINGS.get(language, ()):
        if word.endswith(plain):
            yield word.removesuffix(plain) + accented


def beginning(word: str, language: str) -> str:
    """What the inflected forms of `word` begin with."""
    stem = min(stems(word, language), key=len)
    shared = next((n for n, letter in enumerate(stem) if word[n : n + 1] != letter), len(stem))
    # A stemmer may have rewritten the last letter, as in "librari" and in "cheval" for "chevaux".
    if shared == len(stem) and stem[-1] in "aeily":
        shared -= 1
    return word[: max(shared, _SHORTEST_STEM)]
