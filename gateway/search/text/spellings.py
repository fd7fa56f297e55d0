"""Other spellings of a word: "ue" for "ü", and romanisations of Cyrillic and Greek.

Romanisations differ in a few known ways, so the index holds one rough form that they share.
Its terms begin with a sign that no folded word has, and so only best matching finds them.
"""

import re
import unicodedata
from functools import lru_cache

from gateway.search.text.folding import fold

_SPELT_OUT, _ROMANISED = "~", "^"
_DIGRAPHS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_HAS_OTHERS = re.compile("[äöüøåÄÖÜØÅ\u0370-\u04ff\u1f00-\u1fff]")
_WORD = re.compile(r"[^\W\d_]+")
_ACCENT = re.compile("(?<=[\u0370-\u03ff])[\u0300-\u036f]+")


def _table(*schemes: str) -> dict[int, str]:
    """From pairs such as ``жzh``: a letter, then its romanisation. Later schemes overrule."""
    return {ord(pair[0]): pair[1:] for scheme in schemes for pair in scheme.split()}


_LIBRARY = (
    "аa бb вv гg дd еe ёe жzh зz иi йi кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ъ "
    "ыy ь эe юiu яia іi їi єie ґg ўu јj љlj њnj ћc ђd џdz "
    "αa βb γg δd εe ζz ηe θth ιi κk λl μm νn ξx οo πp ρr σs ςs τt υy φph χch ψps ωo"
)
_SCHEMES = (
    _table(_LIBRARY),
    _table(_LIBRARY, "ёyo йy юyu яya єye βv ηi φf"),  # English usage, and modern Greek.
    _table(_LIBRARY, "жz йj хch цc чc шs щsc юju яja єje υu"),  # Scholarly.
    _table(_LIBRARY, "вw жz йj хch цc чcz шsz щszcz юju яja"),  # Polish.
    _table(_LIBRARY, "гh иy"),  # Ukrainian.
)
_DIPHTHONG = re.compile("(?<=[aeo])y")
_ROUGHLY = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        ("shch|szcz|sch|sh|sz|sc", "s"),
        ("tch|[ck]h|cz|t[sz]|c", "h"),
        ("zh", "z"),
        ("ph", "f"),
        ("w", "v"),
        ("x", "ks"),
        ("[jy]", "i"),
        ("ie", "e"),
        (r"(.)\1+", r"\1"),
    )
]
_SURNAME_ENDINGS = (
    (re.compile("(.{4,}o)[yij]"), ("y", "i", "j")),
    (re.compile("(.{3,}k)(?:y|i[iyj])"), ("y", "ii", "iy", "ij")),
)
_SHORTEST = 3
_APOSTROPHES = (re.compile("([dlo])(.{3,})"), re.compile("(.+)(ll|re|ve|(?<=n)t)"))


def _rough(latin: str) -> str:
    for pattern, replacement in _ROUGHLY:
        latin = pattern.sub(replacement, latin)
    return _ROMANISED + latin


def _romanised(word: str) -> set[str]:
    """The usual romanisations of a word in lower case. None, if it is not Cyrillic or Greek."""
    if word < "\u0370":
        return set()
    bare = unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", word)))
    found = {fold(bare.translate(scheme)) for scheme in _SCHEMES}
    if not "\u0400" <= word < "\u0500":
        found = {_DIPHTHONG.sub("u", each) for each in found}
    return {each for each in found if each.isascii() and len(each) >= _SHORTEST}


@lru_cache(maxsize=32768)
def _terms(word: str) -> tuple[str, ...]:
    if (spelt := word.translate(_DIGRAPHS)) != word:
        return (_SPELT_OUT + fold(spelt),)
    return tuple(sorted({_rough(each) for each in _romanised(word)}))


def spelling_terms(text: str) -> list[tuple[str, str]]:
    """The words of a record's text that have other spellings, each with a term to index."""
    if not _HAS_OTHERS.search(text):
        return []
    words = (word for word in _WORD.findall(text.lower()) if not word.isascii())
    return [(word, each) for word in words for each in _terms(word)]


def spellings_sought(typed: str) -> set[str]:
    """The terms under which a typed word may stand in another spelling or script."""
    word, folded = typed.lower(), fold(typed)
    found = _romanised(word)
    # "Dostoevsky" and "Dostoyevsky", beside "Dostoevskiy".
    found |= {re.sub("[iy]y$", "y", each) for each in found}
    found |= {re.sub("(?<=[aeou])e", "ye", each) for each in found}
    if folded.isascii() and len(folded) >= _SHORTEST:
        found |= {fold(word.translate(_DIGRAPHS)), _SPELT_OUT + folded, _rough(folded)}
        # One romanisation finds another too: "Tolstoy" and "Tolstoi", "Gorsky" and "Gorskii".
        for name, endings in _SURNAME_ENDINGS:
            if match := name.fullmatch(folded):
                found |= {match[1] + ending for ending in endings}
    return found - {folded}


def parted_at_apostrophe(word: str) -> list[tuple[str, ...]]:
    """The two words that the index has if `word` was typed without its apostrophe."""
    return [match.groups() for pattern in _APOSTROPHES if (match := pattern.fullmatch(word))]
