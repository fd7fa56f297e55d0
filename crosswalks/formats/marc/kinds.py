"""The rule keys ``kinds`` and ``purposes``, for what a name, a heading or a link stands for."""

from collections.abc import Callable, Mapping, Sequence

from crosswalks.formats.marc.paths import Path
from crosswalks.formats.marc.shapes import Shape, places_of
from crosswalks.mapping.syntax import Hit, Select
from crosswalks.normalisers.links import labelled_purpose

SelectFor = Callable[[Shape], Select | None]

_new = tuple.__new__  # Much quicker than calling `Hit`, and most fields pass through here.


def with_kinds(
    select_for: SelectFor, path: Path, table: Mapping[str, str], subdivisions: str
) -> SelectFor:
    """`table` has keys such as ``100``, ``100|3`` (a first indicator), ``852h`` and ``z``."""
    tag = path.tags[0]

    def for_shape(shape: Shape) -> Select | None:
        if (select := select_for(shape)) is None:
            return None
        first, *others = [shape[place // 2] for place in places_of(path.codes, shape)]
        head = table.get(tag + first) or table.get(f"{tag}|{shape[0][0]}") or table.get(tag)
        rest = [table.get(tag + c) or table.get(c, "topic") for c in others if c in subdivisions]
        kinds = [head or "topic", *rest]
        if set(kinds) == {"topic"}:  # That goes without saying.
            return select
        kind = " ".join(kinds)
        bare = (None,) * 6 + (kind,)

        def with_kind(pieces: list[str]) -> Sequence[Hit]:
            return [
                _new(Hit, (hit, *bare) if isinstance(hit, str) else (*hit[:7], kind))
                for hit in select(pieces)
            ]

        return with_kind

    return for_shape


def with_purposes(select_for: SelectFor, labels: str, wanted: Sequence[str]) -> SelectFor:
    """Keeps the links whose `labels` name one of the `wanted` purposes; "" is the work itself."""

    def for_shape(shape: Shape) -> Select | None:
        select, places = select_for(shape), places_of(labels, shape)
        if select is None or not places:
            return select if "" in wanted else None

        def if_wanted(pieces: list[str]) -> Sequence[str | Hit]:
            for place in places:
                if purpose := labelled_purpose(pieces[place]):
                    break
            return select(pieces) if purpose in wanted else ()

        return if_wanted

    return for_shape
