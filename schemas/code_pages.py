"""Guessing the code page of text that is not Unicode.

General detectors need running prose. Catalogue data is names and titles in several languages,
often with only a handful of bytes beyond ASCII, so each candidate is judged word by word: does
it spell something that one language's alphabet could write?
"""

import re
from collections.abc import Iterable
from itertools import islice

# Each with what it costs to believe in it: the rarer in library exports, the more.
CODE_PAGES = {
    "cp1252": 0.0,
    "cp1250": 0.6,
    "cp1251": 0.6,
    "iso8859-2": 1.0,
    "iso8859-15": 2.5,
    "cp850": 2.5,
    "cp852": 2.6,
    "koi8-u": 2.5,
    "cp866": 2.5,
    "cp1254": 2.5,
    "cp1257": 3.5,
    "cp1253": 3.0,
    "cp1255": 3.0,
    "cp1256": 3.0,
    "mac-roman": 3.5,
    "iso8859-5": 3.5,
    "iso8859-7": 3.5,
}

# The letters beyond ASCII of each language: common, less common and rare.
_ALPHABETS = {
    "French": ("éè", "àçê", "âîôûùëïœ"),
    "German": ("äüö", "ß", "é"),
    "Spanish": ("óíáé", "ñú", "ü"),
    "Portuguese": ("ãçéáí", "óêõú", "âôà"),
    "Italian": ("à", "èòùé", "ì"),
    "Catalan": ("óàéí", "èòçú", "ïü"),
    "Dutch": ("", "ëé", "ïöèü"),
    "Danish": ("øåæ", "", "é"),
    "Swedish": ("äöå", "", "é"),
    "Icelandic": ("", "ðáíóþ", "æöúéý"),
    "Polish": ("łóęąż", "śćń", "ź"),
    "Czech": ("íáěéčř", "ýžšů", "úňťďó"),
    "Slovak": ("áíč", "ýéžšúť", "ľôňóďäĺŕ"),
    "Hungarian": ("áéö", "óőíü", "úű"),
    "Croatian": ("čš", "žć", "đ"),
    "Romanian": ("ăţş", "îâ", ""),
    "Turkish": ("ıüş", "çğö", "âîİ"),
    "Lithuanian": ("ėšų", "žąįūč", "ę"),
    "Latvian": ("āēī", "šūņļ", "žķģč"),
    "Estonian": ("äõü", "ö", "šž"),
    "Russian": ("оеаинтсрвлк", "мдпуяыьгзбчй", "хжшюцщэфъё"),
    "Ukrainian": ("оаніивртеск", "лудмпязьгбч", "йхцжюшїєщфґў"),
    "Serbian": ("аиоенрст", "јвдкулмпзгб", "чшцћжњљхђфџѓќѕ"),
    "Greek": ("αοιετνσςρη", "κπμλυάέίόήωγδ", "χθφύώβξζψϊϋΐ"),
    "Hebrew": ("יוהלארתמב", "שנםדעקחפסכ", "ןגטצזךףץ"),
    "Arabic": ("اليمونرت", "ةبدعسفهكقأح", "جشطصىخإثضزذغظءئؤآپچژگک"),
}
_LETTER_COSTS = [
    {letter: cost for cost, tier in zip((1.0, 1.8, 3.0), tiers, strict=True) for letter in tier}
    for tiers in _ALPHABETS.values()
]
_FOREIGN_WORD = 2.0
_IMPLAUSIBLE = 7.0
_MAX_WORDS = 300

_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
_MARKS = "“”‘’«»…–—©°§£€·•\xa0½×№"
_OPENING_MARKS = _MARKS + "„‚¿¡"
_CLOSING_MARKS = _MARKS + "®™ºª²³،؛؟"
_INNER_MARKS = re.compile("[’–—…·\xa0\xad]")
_ASCII_LETTER = re.compile("[A-Za-z]")
_OTHER_SCRIPT = re.compile("[\u0370-\u06ff]")
# Spellings that the alphabets allow and their languages do not. Most are one code page's letter
# read in its neighbour: Czech č as è, ř as ø, ě as ì; French è as č; Spanish ñ as ń.
_MISSPELT = re.compile(
    r"[ìù][a-z]|è[aeiouíáéý]|[aeiou]ø[aeiou]|ø[aeiouíáé]|[aeiou]æ|ñ(?![aeiouáéíóú])|õ(?!e)"
    r"|ń[aeiou]|[^aeiouyóąę]ń|^[ńęąěůőðьыъß]|[bcdfghjklmnpqrstvwxz]č[bcdfghjmpqrsvwxz]|ič[cgmr]"
    r"|ăo|ľ[eiíě]|[ךםןףץς]\w|^[^àáéèóíåøúô\u0370-\u06ff]$"
)
_KANA = re.compile("[\u3041-\u30ff]")
_MULTIBYTE = ["gb18030", "big5", "cp932", "euc_jp", "cp949"]


def guess_code_page(
    data: bytes, candidates: Iterable[str] = CODE_PAGES, declared: str | None = None
) -> str:
    """The name of the codec that reads `data` most plausibly.

    `declared` is what the file says of itself, and is believed unless it reads clearly worse.
    """
    words = list(islice(dict.fromkeys(_WORD.findall(data)), _MAX_WORDS))
    if not words:
        return declared or "cp1252"
    costs = {name: _cost(words, name) for name in candidates}
    best = min(costs, key=lambda name: costs[name] + CODE_PAGES.get(name, 3.0))
    if declared and _cost(words, declared) <= costs[best] * 1.25 + 3:
        return declared
    high_bytes = sum(byte > 0x7F for word in words for byte in word)
    if high_bytes >= 16 and costs[best] > 2.8 * high_bytes and candidates is CODE_PAGES:
        return _east_asian(data) or best
    return best


def _east_asian(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    if len(_KANA.findall(data.decode("cp932", "replace"))) > 3:
        return "cp932"
    whole_lines = data[: data.rfind(b"\n") + 1] or data
    match = from_bytes(whole_lines, cp_isolation=_MULTIBYTE, preemptive_behaviour=False).best()
    return match.encoding if match else None


def _cost(words: list[bytes], encoding: str) -> float:
    """How unlikely `words` are: one main language, with words of others at a price."""
    totals = [0.0] * len(_LETTER_COSTS)
    for word in words:
        costs = _word_costs(word.decode(encoding, "replace"))
        ceiling = min(costs) + _FOREIGN_WORD
        totals = [total + min(cost, ceiling) for total, cost in zip(totals, costs, strict=True)]
    return min(totals)


def _word_costs(word: str) -> list[float]:
    """The cost of `word` in each language."""
    parts = _INNER_MARKS.split(word.lstrip(_OPENING_MARKS).rstrip(_CLOSING_MARKS))
    base = 2.5 * (len(word) - sum(map(len, parts))) + sum(map(_shape_cost, parts))
    letters = [c if c == "İ" else c.lower() for part in parts for c in part if c > "\x7f"]
    return [
        base + sum([alphabet.get(letter, _IMPLAUSIBLE) for letter in letters])
        for alphabet in _LETTER_COSTS
    ]


def _shape_cost(word: str) -> float:
    if word.isascii():
        return 0.0
    cost = 3.0 * len(_MISSPELT.findall(word.lower()))
    if word.isupper():
        cost += 0.3 * sum(letter > "\x7f" for letter in word)
    elif word[1:] != word[1:].lower():
        cost += 4.0
    if _OTHER_SCRIPT.search(word):
        cost += 2 * _IMPLAUSIBLE if _ASCII_LETTER.search(word) else 0.0
    elif not _ASCII_LETTER.search(word):
        cost += 2.0 * (len(word) - 1)
    return cost
