"""ALTO, hOCR and PAGE: the words of scanned pages, with their boxes."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lxml import etree

from gateway.derivatives.model import BREAK, Region, Size, Word

Element = etree._Element

_BBOX = re.compile(r"\bbbox\s+(-?\d+)\s+(-?\d+)\s+(-?\d+)\s+(-?\d+)")
_BROKEN = re.compile(r"(?<=[^\W\d])[-\xad¬⸗‐]\Z")
_HOCR_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_FINE = 100
"""ALTO may count in fractions of its unit, so it is read in hundredths."""


class Layout(NamedTuple):
    """One page."""

    size: Size
    lines: list[list[Word]]

    @classmethod
    def of(cls, size: Size, lines: Iterable[list[Word]]) -> "Layout":
        """With the words that are broken between lines made whole."""
        kept = [line for line in lines if line]
        for above, below in zip(kept[-2::-1], kept[:0:-1], strict=True):
            head, tail = above[-1], below[0]
            if tail.text[:1].isalpha() and _BROKEN.search(head.text):
                # "Anglo-Saxon" keeps its hyphen.
                is_compound = head.text[-2].islower() and tail.text[0].isupper()
                whole = (head.text if is_compound else head.text[:-1] + BREAK) + tail.text
                above[-1], below[0] = head._replace(text=whole), tail._replace(text="")
        return cls(size, kept)

    @property
    def words(self) -> list[Word]:
        return [word for line in self.lines for word in line]

    @property
    def text(self) -> str:
        return "\n".join(" ".join(word.text for word in line) for line in self.lines)


def layouts(root: Element) -> list[Layout]:
    """The pages of a document. There are none if it is in none of these formats."""
    name = str(root.tag).rpartition("}")[2].lower()
    if name == "alto":
        return [*map(_alto, root.iter("{*}Page"))]
    if name == "pcgts":
        return [*map(_page_xml, root.iter("{*}Page"))]
    return [*map(_hocr, _classed(root, {"ocr_page"}))]


def _numbers(element: Element, *names: str) -> list[int]:
    def number(text: str) -> int:
        try:
            return round(float(text.replace(",", ".")) * _FINE)
        except (ValueError, OverflowError):
            return 0

    return [number(element.get(name, "")) for name in names]


def _alto(page: Element) -> Layout:
    width, height = _numbers(page, "WIDTH", "HEIGHT")
    if not (width and height) and (space := page.find("{*}PrintSpace")) is not None:
        left, top, width, height = _numbers(space, "HPOS", "VPOS", "WIDTH", "HEIGHT")
        width, height = width + 2 * left, height + 2 * top
    return Layout.of((width, height), map(_alto_line, page.iter("{*}TextLine")))


def _alto_line(line: Element) -> list[Word]:
    words: list[Word] = []
    is_whole = False
    for part in line.iterchildren("{*}String", "{*}HYP"):
        if str(part.tag).endswith("String"):
            text, whole = part.get("CONTENT", ""), part.get("SUBS_CONTENT")
            if is_whole := bool(whole and part.get("SUBS_TYPE", "").startswith("HypPart")):
                text = _joined(text, whole or "") if part.get("SUBS_TYPE") == "HypPart1" else ""
            words.append(Word(text, *_numbers(part, "HPOS", "VPOS", "WIDTH", "HEIGHT")))
        elif words and not is_whole and not _BROKEN.search(words[-1].text):
            words[-1] = words[-1]._replace(text=words[-1].text + "\xad")
    return words


def _joined(head: str, whole: str) -> str:
    head = _BROKEN.sub("", head)
    return head + BREAK + whole[len(head) :] if whole.startswith(head) else whole


def _classed(element: Element, names: set[str]) -> Iterator[Element]:
    for each in element.iter(etree.Element):
        if not names.isdisjoint(each.get("class", "").split()):
            yield each


def _bbox(element: Element) -> Region:
    match = _BBOX.search(element.get("title", ""))
    left, top, right, bottom = map(int, match.groups()) if match else (0, 0, 0, 0)
    return left, top, right - left, bottom - top


def _hocr(page: Element) -> Layout:
    etree.strip_elements(page, "{*}del", with_tail=False)  # readings that were rejected
    lines: dict[Element | None, list[Word]] = {}
    for each in _classed(page, {"ocrx_word", "ocr_word", *_HOCR_LINES}):
        is_line = not _HOCR_LINES.isdisjoint(each.get("class", "").split())
        # Some programs give whole lines, and no words.
        if is_line and any(inner.get("class") for inner in each.iterdescendants(etree.Element)):
            continue
        pieces = [piece.strip() for piece in map(str, each.itertext())]
        if text := (" " if is_line else "").join(filter(None, pieces)):
            line = lines.setdefault(each if is_line else each.getparent(), [])
            line.append(Word(text, *_bbox(each)))
    left, top, width, height = _bbox(page)
    return Layout.of((left + width, top + height), lines.values())


def _page_xml(page: Element) -> Layout:
    def word(element: Element) -> Word:
        coordinates = element.find("{*}Coords")
        points = "" if coordinates is None else coordinates.get("points", "")
        numbers = [int(each) * _FINE for each in re.findall(r"-?\d+", points)] or [0, 0]
        xs, ys = numbers[::2], numbers[1::2]
        text = element.findtext("{*}TextEquiv/{*}Unicode") or ""
        return Word(text.strip(), min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))

    width, height = _numbers(page, "imageWidth", "imageHeight")
    lines = (
        [each for each in map(word, line.iterchildren("{*}Word")) if each.text] or [word(line)]
        for line in page.iter("{*}TextLine")
    )
    return Layout.of((width, height), lines)
