"""The formats that only some records qualify for, and the aggregators that ask for them."""

from functools import lru_cache

from crosswalks.formats.xml.writers.edm import DATA_PROVIDER, PROVIDER
from crosswalks.writers import writer_for
from crosswalks.writers.profiles import ProfileWriter
from gateway.catalogue.base import Catalogue
from gateway.model.sets import FORMAT_SETS
from schemas import AttributeSchema, Record, Value

PROFILES = {"europeana": "edm", "openaire": "oai_openaire", "datacite": "oai_datacite"}


@lru_cache(maxsize=16)
def profile_writer(prefix: str, attributes: AttributeSchema) -> ProfileWriter:
    writer = writer_for(prefix, attributes)
    assert isinstance(writer, ProfileWriter)
    return writer


def with_providers(catalogue: Catalogue, record: Record, source: str) -> Record:
    """The record with the names that EDM needs: its library's, and the gateway's."""
    gateway, found = catalogue.settings.name, catalogue.store.sources.find(source, removed=True)
    library = found.label if found and found.label != "local" else gateway
    names = Value(DATA_PROVIDER, library), Value(PROVIDER, gateway)
    return Record((*record.values, *names), record.identifier)


class Qualifier:
    """Gives `StoredRecord.openaire` for a record: a bit for each of `FORMAT_SETS` that lists it."""

    def __init__(self, attributes: AttributeSchema) -> None:
        self._writers = [profile_writer(prefix, attributes) for prefix in FORMAT_SETS]

    def __call__(self, record: Record) -> int:
        bits = 0
        for place, writer in enumerate(self._writers):
            for key in writer.unmet(record):
                # A file gives a record its link, with no change to its values.
                if key != "link":
                    break
            else:
                bits |= 1 << place
        return bits
