"""Detecting text that was damaged by a wrong encoding or by escaping."""

import re

_TAIL = rb"[\x80-\xbf]"
# Only what decodes to common letters and punctuation: "PÓŁ" is valid UTF-8 as well, by chance.
_UTF8_IN_LATIN = re.compile(
    rb"[\xc2-\xc5]%b|\xe2[\x80-\x84]%b|\xef\xbf\xbd|(?:[\xce-\xd1\xd7-\xd9]%b){2}|(?:[\xe3-\xed]%b%b){2}"
    % ((_TAIL,) * 5)
)
_UTF8_IN_CYRILLIC = re.compile(rb"(?:[\xd0\xd1]%b){3}" % _TAIL)
_MISREADINGS = (
    ("cp1252", _UTF8_IN_LATIN),
    ("cp1250", _UTF8_IN_LATIN),
    ("cp1251", _UTF8_IN_CYRILLIC),
)
_WRONG_CODE_PAGE = re.compile(
    "\ufffd"
    "|[A-Za-z]{2}[³¹±¶¿¼]+[a-z]|[A-Za-z][³¹±¶¿¼]+[a-z]{2}"  # Polish, read as Western
    "|[À-ÿ]{6}"  # Cyrillic or Greek, read as Western
    # Windows read as DOS, or DOS or Mac read as Windows, turns small letters into these capitals.
    # Irish puts h, n or t, and names put Mac or Mc, before a real one.
    "|(?<!Mac)(?<!Mc)(?<!\\b[hnt])(?<=[a-z])[ÓÔÒÕÞÚÛÙÝŽŸ]|(?<=\\b[A-Z])[ÓÔÒÕÞÚÛÙÝŽŸ](?=[a-z]{2})"
    "|(?<=[A-Za-z])[÷¾¯¨§¤¡¢£‚„‡\x80-\x9f\u2500-\u259f](?=[a-z])|(?<=[a-z]{2})‚(?![^ .,])"
    "|(?<=[A-Za-z])”(?=[a-z]{2})"
)
_DEBRIS = re.compile(
    r"&(?:amp|lt|gt|quot|apos|nbsp|[nm]dash|[lr][sd]quo|#\d{2,6}|#x[0-9A-Fa-f]{2,5}"
    r"|[A-Za-z](?:acute|grave|uml|circ|tilde|cedil|slash|ring));"
    r"|</(?:p|i|b|em|strong|span|div|sub|sup|a)>|<br ?/?>"
    r"|\\u[0-9A-Fa-f]{4}"
)
_LOST_LETTERS = re.compile(r"[^\W\d_]\?+[a-zà-ž]|\?{4}")


def garbled_at(text: str) -> int | None:
    """Where in `text` the first sign of damage is, if there is one."""
    if not text.isascii():
        if found := _WRONG_CODE_PAGE.search(text):
            return found.start()
        for code_page, utf8 in _MISREADINGS:
            # One byte for each character, so the position holds for the text too.
            if misread := utf8.search(text.encode(code_page, "replace")):
                return misread.start()
    # In a link, a question mark between letters is at home.
    if "?" in text and "://" not in text and (found := _LOST_LETTERS.search(text)):
        return found.start()
    if ("&" in text or "<" in text or "\\" in text) and (found := _DEBRIS.search(text)):
        return found.start()
    return None
