"""DSpace's Simple Archive: a folder for each item, with its metadata beside its content."""

import re
from collections.abc import Iterator
from posixpath import basename, dirname

from crosswalks.readers.archives import Member
from schemas import Item, Original

MAIN = "dublin_core.xml"
_OTHER_SCHEMA = re.compile(r"metadata_\w+\.xml")


def group_items(members: list[Member]) -> tuple[list[list[Member]], list[Member]]:
    """`members` as groups to read together, and the items' content files.

    A group is one ordinary file, or an item's ``dublin_core.xml`` and its ``metadata_*.xml``.
    """
    items = {dirname(each.path): [each] for each in members if basename(each.path) == MAIN}
    groups, content = [], []
    for member in members:
        folder, name = dirname(member.path), basename(member.path)
        if name == MAIN:
            groups.append(items[folder])
        elif folder in items and _OTHER_SCHEMA.fullmatch(name):
            items[folder].append(member)
        elif any(parent in items for parent in _parents(member.path)):
            content.append(member)
        else:
            groups.append([member])
    return groups, content


def _parents(path: str) -> Iterator[str]:
    while path != (path := dirname(path)):
        yield path


def merge(parts: list[Item]) -> Iterator[Item]:
    """One item from the files of one group. A broken file stays an item of its own."""
    sound = [part for part in parts if part.original and not part.problem]
    if len(sound) < 2 or sound[0] is not parts[0]:
        yield from parts[:1]
    else:
        data = b"".join(part.original.data for part in sound if part.original)
        repairs = tuple(dict.fromkeys(name for part in sound for name in part.repairs))
        original = Original("xml", b"<simple_archive_item>%b</simple_archive_item>" % data)
        yield Item(original, sound[0].position, repairs=repairs)
    yield from (part for part in parts[1:] if part.problem)
