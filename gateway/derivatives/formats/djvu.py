"""DjVu, through the programs of DjVuLibre."""

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from gateway.derivatives.model import (
    BREAK,
    Contents,
    DerivativeError,
    Leaf,
    Region,
    Size,
    Source,
    Word,
)
from gateway.derivatives.programs import is_installed, run

if TYPE_CHECKING:
    from PIL.Image import Image

_LISTED = re.compile(r"^ *\d+ P +(\d+) +(.*?)(?: T=(.*))?$", re.MULTILINE)
_DUMPED = re.compile(r" -> (.*\.djvu?)$", re.MULTILINE | re.IGNORECASE)
_SIZE = re.compile(r"(?:\A|\f)width=(\d+) height=(\d+)(?: rotation=(\d))?\n")
_ZONE = re.compile(r'\((\w+) (-?\d+) (-?\d+) (-?\d+) (-?\d+)(?:\s+"((?:[^"\\]|\\.)*)")?')
_BROKEN = re.compile(r"(?<=[^\W\d])[-\xad¬] *[\n\x0b\x1d\x1f]+ *(?=[^\W\d])")


def _ask(path: Path, script: str) -> str:
    return run("djvused", "-u", str(path), given=script.encode()).decode(errors="replace")


def _pages(source: Source) -> list[tuple[Path | None, int, str]]:
    """For each page its file if that is there, its number in that file, and its title."""
    try:
        listed = _LISTED.findall(_ask(source.path, "ls"))
    except DerivativeError:
        if not is_installed("djvudump"):
            raise
        # djvused refuses an index whose files of thumbnails are missing.
        dump = run("djvudump", str(source.path)).decode(errors="replace")
        listed = [("0", name, "") for name in _DUMPED.findall(dump)]
    present = None
    pages: list[tuple[Path | None, int, str]] = []
    for number, (size, name, title) in enumerate(listed, 1):
        if int(size):
            pages.append((source.path, number, title))
        else:  # An indirect document, whose index only names the files of its pages.
            if present is None:
                present = {each.name: each for each in source.path.parent.iterdir()}
            pages.append((present.get(name), 1, title))
    return pages


def _upright(width: str, height: str, rotation: str | None) -> Size:
    return (int(height), int(width)) if rotation in ("1", "3") else (int(width), int(height))


def _leaves(path: Path, numbers: range) -> list[tuple[str, Size]]:
    script = "".join(f"select {number}; size; print-pure-txt\n" for number in numbers)
    parts = _SIZE.split(_ask(path, script))[1:]
    return [(parts[n + 3], _upright(*parts[n : n + 3])) for n in range(0, len(parts), 4)]


def _own_leaf(path: Path | None) -> tuple[str, Size] | None:
    """A page that is a file of its own; None if that is missing or damaged."""
    try:
        return next(iter(_leaves(path, range(1, 2))), None) if path else None
    except DerivativeError:
        return None


def read(source: Source) -> Contents:
    pages = _pages(source)
    found: list[tuple[str, Size] | None]
    if all(path == source.path for path, _, _ in pages):
        found = [*_leaves(source.path, range(1, len(pages) + 1))]
    else:
        found = [_own_leaf(path) for path, _, _ in pages]
    usual = next((each[1] for each in found if each), None)
    if usual is None:
        raise DerivativeError("It is damaged, or the files of its pages are not beside it.")
    leaves = [
        Leaf(_BROKEN.sub(BREAK, each[0]), *each[1], title, is_scan=not each[0].strip())
        if each
        else Leaf("", *usual, title)
        for each, (_, _, title) in zip(found, pages, strict=True)
    ]
    lost = found.count(None)
    problem = f"Pages whose files are missing or damaged: {lost} of {len(found)}." if lost else ""
    return Contents(tuple(leaves), problem=problem)


def _page(source: Source, index: int) -> tuple[Path, int]:
    path, number, _ = _pages(source)[index]
    if path is None:
        raise DerivativeError("The file of this page is missing.")
    return path, number


def words(source: Source, index: int) -> list[Word]:
    path, number = _page(source, index)
    _, width, height, rotation, zones = _SIZE.split(_ask(path, f"select {number}; size; print-txt"))
    found: list[Word] = []
    is_new_line = False
    for kind, *box, escaped in _ZONE.findall(zones):
        if kind == "word" or (escaped and kind != "char"):
            corners = _turned([*map(int, box)], int(width), int(height), int(rotation or 0))
            found.append(Word("", *corners))
        if escaped and found:
            text = escaped.encode().decode("unicode_escape").encode("latin-1")
            found[-1] = found[-1]._replace(text=found[-1].text + text.decode(errors="replace"))
            if is_new_line and len(found) > 1:
                joined, count = _BROKEN.subn("", f"{found[-2].text}\n{found[-1].text}")
                if count:
                    found[-2:] = found[-2]._replace(text=joined), found[-1]._replace(text="")
        is_new_line = kind not in ("word", "char")
    return found


def _turned(box: list[int], width: int, height: int, quarters: int) -> Region:
    """A box that counts from the bottom left, on the page as it is shown."""
    left, bottom, right, top = box
    for _ in range(quarters):  # Each is against the clock.
        left, bottom, right, top = height - top, left, height - bottom, right
        width, height = height, width
    return left, height - top, right - left, top - bottom


def draw(source: Source, index: int, region: Region, size: Size) -> "Image":
    from PIL import Image

    path, number = _page(source, index)
    width, height = _upright(*_SIZE.split(_ask(path, f"select {number}; size"))[1:4])
    across, down = size[0] / region[2], size[1] / region[3]
    whole = max(round(width * across), size[0]), max(round(height * down), size[1])
    left = min(round(region[0] * across), whole[0] - size[0])
    bottom = max(whole[1] - round(region[1] * down) - size[1], 0)
    options = f"-page={number}", "-size={}x{}".format(*whole), "-aspect=no", "-format=ppm"
    segment = f"-segment={size[0]}x{size[1]}+{left}+{bottom}"
    return Image.open(io.BytesIO(run("ddjvu", *options, segment, str(path))), formats=["PPM"])
