"""Dropping the HTML tags that keep a document from being well-formed XML."""

import re

_BLOCKS = b"p br hr div li ul ol dl dt dd tr td th table tbody h1 h2 h3 h4 h5 h6 blockquote pre"
_BREAKING = frozenset(_BLOCKS.split())
_HTML = _BREAKING.union(b"a b i u em strong span font sub sup small big img center wbr o:p".split())
_VOID = frozenset((b"br", b"hr", b"img", b"wbr"))


def drop_stray_html(data: bytes, tags: re.Pattern[bytes]) -> bytes:
    """`data` less the HTML tags that have no partner. Any other mismatch leaves it as it is.

    `tags` finds each tag, with its slash and its name as groups, and skips comments and CDATA.
    """
    opened: list[re.Match[bytes]] = []
    stray: list[re.Match[bytes]] = []
    for tag in tags.finditer(data):
        name = tag["name"]
        if name is None or tag[0].endswith(b"/>"):
            continue
        if not tag["slash"]:
            (stray if name.lower() in _VOID else opened).append(tag)
            continue
        depth = len(opened) - 1
        while depth >= 0 and opened[depth]["name"] != name and _is_html(opened[depth]):
            depth -= 1
        if depth >= 0 and opened[depth]["name"] == name:
            stray += opened[depth + 1 :]
            del opened[depth:]
        elif _is_html(tag) and len(opened) < 256:
            stray.append(tag)
        else:
            return data
    parts: list[bytes] = []
    reached = 0
    for tag in sorted(stray, key=re.Match.start):
        parts += (data[reached : tag.start()], b" " * (tag["name"].lower() in _BREAKING))
        reached = tag.end()
    return b"".join([*parts, data[reached:]])


def _is_html(tag: re.Match[bytes]) -> bool:
    return tag["name"].lower() in _HTML
