"""Bytes taken through detection, reading and mapping, as an import takes them."""

import io

from crosswalks import Crosswalk
from crosswalks.files import read_items
from schemas import DEFAULT_ATTRIBUTES

DEFAULT = Crosswalk(DEFAULT_ATTRIBUTES)


def items(data, **options):
    data = data.encode() if isinstance(data, str) else data
    return list(read_items(io.BytesIO(data), name="file", **options))


def outcomes(data, crosswalk=DEFAULT, **options):
    return [crosswalk.apply(item) for item in items(data, **options)]


def records(data, crosswalk=DEFAULT, **options):
    """The records, all of which must be live, without their originals."""
    results = outcomes(data, crosswalk, **options)
    assert [each.reason for each in results if each.status != "live"] == []
    return [each.record._replace(original=None) for each in results]


def texts(record, attribute):
    return [value.text for value in record.values if value.attribute == attribute]


def titles(data, **options):
    """The first title of each live record."""
    live = (each.record for each in outcomes(data, **options) if each.status == "live")
    return [DEFAULT_ATTRIBUTES.title(record) for record in live]


def problems(data, **options):
    return [(item.position, item.problem) for item in items(data, **options) if item.problem]
