"""Normalising a free-text date to a year or a range of years."""

import re
from functools import lru_cache
from unicodedata import decimal

# Later than this is a number of another kind, or a year of another calendar.
_LATEST = 2100
_LONGEST = 200

_LUNAR, _HIJRA = 0.970229, 621.57

_Years = tuple[int, int]

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212~", "-"))
_ISO = re.compile(r"(\d{4})-\d\d-\d\d(?:[T ]\d\d:[\d:.,]+ ?(?:Z|[+-][\d:]+)?|Z)?")
_COMPACT = re.compile(r"(\d{4})(?:0\d|1[0-2])(?:[0-3]\d(?:T?\d{4,6}(?:\.\d+)?Z?)?)?")
_GROUPED = re.compile(r"([12])[,.'’ ](\d{3})(?:[.,]00?)?")  # A spreadsheet took it for an amount.
_TIME = re.compile(r"T?\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[+-]\d\d:?\d\d(?![\d-]))?")
_TYPED_ONE = re.compile(r"(?<![a-bd-z])l(?=[4-9]\d\d(?!\d))")  # Typewriters had no figure 1.
_CORRECTION = re.compile(r"\b(?:i\. ?e\b\.?|właśc\.|recte\b|vielm\.|d\. ?h\.|c\.-à-d\.)", re.I)
_YEAR = re.compile(
    r"(?<!\d)(\d{4}(?!\d)|(?:1\d|20)(?:\d[-?uUxX_]|[-?uUxX_.]{2})(?![\da-zA-Z]))"
    r"(?:[-/](\d\d?)(?![\d./-]))?"
)
_SUPPLIED = re.compile(r"(?<!\d)(\d{4})(?!\d)[^\[(=/]{0,24}?([\[(=/]) ?(\d{4}[^\])]*)")
_JOINS_A_RANGE = re.compile(
    r"[-/]|\.\.|\b(?:to|and|or|till?|until|bis|und|oder|et|ou|à|a|y|e|o|do|i|lub|albo|až|tot|end)\b",
    re.IGNORECASE,
)
_OTHER_KIND = re.compile(r"©|℗|\b(?:c|p|cop|copyright|printing|repr\w*|dr|druk)\.? ?$")
_EARLY_YEAR = re.compile(
    r"(?:ca?\.? ?|circa |ok\. ?|um |vers |a\.? ?d\.? ?)?(\d{3})(?: ?- ?(\d{3,4}))?"
    r"(?: ?(?:a\.? ?d|c\.? ?e|r|n\. ?e)\.?)?",
    re.IGNORECASE,
)
_BEFORE_OUR_ERA = re.compile(
    r"\bB\.? ?C\b|\bBCE\b|p\. ?n\. ?e|v\. ?Chr|av\. ?J|\ba\. ?C\.|до н|^-\d{4}-\d\d|^-0\d{3}"
)
_ORDINAL = r"(\d\d?|[IVX]{1,5})(?:st|nd|rd|th|e|ème|er|º|°|\.|-?[йи]|-?ty)?"
_CENTURY_WORD = r"(?:cent|c\.|w\b|wiek|jahrh|jh\b|siècle|s\.|sec|siglo|stol|eeuw|век|вв?\b|ст\b)"
_CENTURIES = (
    re.compile(rf"\b{_ORDINAL}(?: ?(?:[-/]|and|to|i) ?{_ORDINAL})?[ -]?{_CENTURY_WORD}", re.I),
    re.compile(
        r"\b(?i:siglos?|s[eé]c(?:ul|ol)?[oi]?s?\.?|saec\.|s\.|wiek|w\.) ?([IVX]{1,5})\b"
        r"(?: ?[-/] ?([IVX]{1,5})\b)?"
    ),
)
_ROMAN_YEAR = re.compile(r"\bM[MDCLXVIJ. ]{2,30}\b", re.IGNORECASE)
_ROMAN_FORM = re.compile(r"MM?(?:CM|CD|D?C{0,4})(?:XC|XL|L?X{0,4})(?:IX|IV|V?I{0,4})")
_ROMAN_DIGITS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
# The Western year before each era's first.
_ERAS = {
    **{"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018},
    **{"meiji": 1867, "taishō": 1911, "shōwa": 1925, "heisei": 1988, "reiwa": 2018},
    **{"民國": 1911, "民国": 1911, "minguo": 1911, "min guo": 1911},
}
_ERA_YEAR = re.compile(rf"({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)(?!\d)")
_HAN_YEAR = re.compile("[一二][〇○零一二三四五六七八九]{3}")
_HAN_DIGITS = str.maketrans("〇○零一二三四五六七八九", "000123456789")


def normal_date(text: str) -> str | None:
    """``1850`` for "[ca 1850]", ``1914/1918`` for "1914-18"; None if there is no year."""
    return _normal_date(text[:_LONGEST])


def year_range(normal: str | None) -> _Years | None:
    """The first and last year of what `normal_date` gave."""
    first, _, last = (normal or "").partition("/")
    years = (first, last or first)
    if all(year.isascii() and year.isdigit() and len(year) <= 4 for year in years):
        return int(years[0]), int(years[1])
    return None


@lru_cache(maxsize=16384)
def _normal_date(text: str) -> str | None:
    text = text.strip()
    if not text.isascii():
        text = "".join(str(decimal(each, each)) for each in text.translate(_DASHES))
        text = _HAN_YEAR.sub(lambda year: year[0].translate(_HAN_DIGITS), text)
    years = _years(text)
    if years is None or not 0 < years[0] <= years[1] <= _LATEST:
        return None
    first, last = years
    return f"{first:04}" if first == last else f"{first:04}/{last:04}"


def _years(text: str) -> _Years | None:
    if match := _ISO.fullmatch(text) or _COMPACT.fullmatch(text):
        # Databases write the year 1 for no date.
        return None if match[1] == "0001" else (int(match[1]), int(match[1]))
    if match := _GROUPED.fullmatch(text):
        return int(match[1] + match[2]), int(match[1] + match[2])
    if _BEFORE_OUR_ERA.search(text):
        return None
    *given, corrected = _CORRECTION.split(text)
    if given:
        return _years(corrected) or _years(given[0])
    text = _TYPED_ONE.sub("1", _TIME.sub(" ", text))
    return (
        _supplied(text)
        or _numbered(text.replace("[", "").replace("]", ""))
        or _numbered(text)
        or _in_era(text)
        or _centuries(text)
        or _roman_year(text)
        or _early(text)
    )


def _supplied(text: str) -> _Years | None:
    """In "1385 [2006]" the cataloguer has added the Western year to that of another calendar."""
    if not (match := _SUPPLIED.search(text)) or not (years := _numbered(match[3])):
        return None
    given = int(match[1])
    if match[2] == "/":  # That may also be a range, so it must be the very same year.
        return years if abs(given * _LUNAR + _HIJRA - years[0]) < 1.5 else None
    return years if abs(years[0] - given) > 500 or _is_foreign(given, years[0]) else None


def is_other_calendar(normal: str | None, coded: str | None) -> bool:
    """Whether the normal form of a transcribed date is not the Western one that `coded` is."""
    if normal == coded:
        return False
    given, western = year_range(normal), year_range(coded)
    return bool(given and western and _is_foreign(given[0], western[0]))


def _is_foreign(year: int, western: int) -> bool:
    """Hijri, Persian and Bengali years lie centuries back; Vikram and Saka ones a known way off."""
    return (year < 1500 and western - year > 500) or western - year in (-57, -56, 78, 79)


def _numbered(text: str) -> _Years | None:
    """The first year in figures, extended by those that are joined to it as a range."""
    span, end = None, 0
    for match in _YEAR.finditer(text):
        if (years := _one_year(match, text)) is None:
            continue
        if span is None:
            span = years
        else:
            between = text[end : match.start()]
            is_other = _OTHER_KIND.search(between) and "-" not in between
            if is_other or years[1] < span[0] or not _JOINS_A_RANGE.search(between):
                break
            span = (span[0], max(span[1], years[1]))
        end = match.end()
    return span


def _one_year(match: re.Match[str], text: str) -> _Years | None:
    figures, short_end = match.groups()
    if not figures.isdigit():  # "19--", "196?", "18uu"
        known = figures.rstrip("-?uUxX_.")
        return int(known.ljust(4, "0")), int(known.ljust(4, "9"))
    year = int(figures)
    if not 1 < year <= _LATEST:
        return None
    if year % 10 == 0 and text.startswith(("s", "'s", "er", "-е", "-х"), match.end()):
        return year, year + (99 if year % 100 == 0 and year < 2000 else 9)
    # "1914-18" is a range, but "1905-06" is far more often June.
    if short_end and (int(short_end) > 12 or "/" in match[0]):
        last = int(figures[: -len(short_end)] + short_end)
        if last > year and (int(short_end) > 12 or last == year + 1):
            return year, last
    if short_end == "00" and figures.endswith("99") and "/" in match[0]:
        return year, year + 1
    return year, year


def _in_era(text: str) -> _Years | None:
    if not (match := _ERA_YEAR.search(text.lower())):
        return None
    year = _ERAS[match[1]] + (1 if match[2] == "元" else int(match[2]))
    return year, year


def _centuries(text: str) -> _Years | None:
    for pattern in _CENTURIES:
        if match := pattern.search(text):
            first, last = (
                int(each) if each.isdigit() else _roman(each.upper())
                for each in (match[1], match[2] or match[1])
            )
            return max(1, first * 100 - 100), last * 100 - 1
    return None


def _roman_year(text: str) -> _Years | None:
    for match in _ROMAN_YEAR.finditer(text):
        letters = re.sub("[. ]", "", match[0].upper()).replace("J", "I")
        if _ROMAN_FORM.fullmatch(letters) and len(letters) > 2 and _roman(letters) >= 1400:
            return _roman(letters), _roman(letters)
    return None


def _roman(letters: str) -> int:
    digits = [_ROMAN_DIGITS.get(letter, 0) for letter in letters]
    following = [*digits[1:], 0]
    return sum(-d if d < after else d for d, after in zip(digits, following, strict=True))


def _early(text: str) -> _Years | None:
    match = _EARLY_YEAR.fullmatch(text.strip("[]?. "))
    return (int(match[1]), int(match[2] or match[1])) if match else None
