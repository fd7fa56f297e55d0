"""Removing ISBD punctuation from the ends of a value."""

# Abbreviations that end names, titles, imprints, editions and extents, in the cataloguing
# languages most often met. Some that are also everyday words need a context, and follow.
_ABBREVIATED = """
    jr sr esq mr mrs ms messrs dr prof rev hon st ste mme mlle capt col gen lt lieut sgt bp abp
    bart inc ltd co corp bros cie dept univ assn assoc soc inst govt pub publ pubs comp acad etc
    al ca cf fl approx cent ed eds edn enl corr augm trans tr arr repr suppl ser vol vols pp pt
    pts nos op ill illus fig figs facsim facsims diagr diagrs ports geneal tab tabl min sec aufl
    ausg bd bde hrsg verl bearb erw verb überarb jahrg éd impr libr cía izd izd-vo изд др wyd
    wydaw druk nakł oprac tłum przeł popr uzup rozsz zm il ilustr rys ryc fot portr cz im św ks
    płk itd itp sp woj pow okr ok vyd nakl jan feb aug sept oct nov dec ala ariz calif colo conn
    fla ga ind kan ky md mich minn mo mont neb nev okla pa tenn tex va vt wis wyo ont eng gt
    brit
"""
_ABBREVIATIONS = frozenset(_ABBREVIATED.split())
_OPENING = " ,:;="
_CLOSING = " ,:;/=،؛，：；／＝"
_AFTER_A_COMMA = frozenset(("Mass", "Miss", "Wash", "Ore", "Ark", "Del", "La", "Me"))
_AFTER_A_NUMBER = frozenset(("in", "ft", "no", "str"))
_DOUBTFUL = _ABBREVIATIONS.union(map(str.lower, _AFTER_A_COMMA), _AFTER_A_NUMBER)


def trim_isbd(text: str) -> str:
    """`text` without closing punctuation. The full stop of an initial or abbreviation stays."""
    if not text:
        return text
    if text[-1] in _CLOSING or text[0] in _OPENING:
        text = text.rstrip(_CLOSING).lstrip(_OPENING)
    last = text[-1:]
    if last == ".":
        return text if _needs_stop(text) else text[:-1].rstrip(_CLOSING)
    # Only after a space are these punctuation: "C++" and "1950-" keep theirs.
    if last in "+-" and text.endswith((" +", " --", ". -", ".--")):
        return trim_isbd(text.rstrip(" +-"))
    return text


def _needs_stop(text: str) -> bool:
    before, _, word = text[:-1].rpartition(" ")
    if word.isalpha() and (len(word) > 7 or (len(word) > 1 and word.lower() not in _DOUBTFUL)):
        return False
    if not word[-1:].isalpha():
        # An ellipsis stays, and so does the last stop of a transliterated or accented initial.
        return text.endswith("...") or (0 < len(word) <= 4 and _is_marked_initial(word))
    word = word.lstrip("([")
    if len(word) == 1:
        return (word.isupper() or word.islower()) and not _is_numeral(before, word)
    if "." in word:  # "U.S.", "Ph.D.", "J.-P.", but not "Amazon.com."
        return len(word.rpartition(".")[2].lstrip("-")) <= 2
    if word[-2] == "-":
        return word[-1].isupper()
    if word in _AFTER_A_COMMA:
        return before.endswith(",")
    if word in _AFTER_A_NUMBER:
        return before[-1:].isdigit()
    return word.lower() in _ABBREVIATIONS and not word.isupper()


def _is_marked_initial(word: str) -> bool:
    return word[0].isupper() and any(
        "\u0300" <= c <= "\u036f" or "\ufe20" <= c <= "\ufe2f" for c in word
    )


def _is_numeral(before: str, letter: str) -> bool:
    return letter in "IVX" and before.endswith(("War", "Part", "part", "Book", "Volume"))
