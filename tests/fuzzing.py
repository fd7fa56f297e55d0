"""Seeded fuzzing of every parser, under caps on processor time and memory.

    python -m tests.fuzzing [--cases N] [--seed N] [--keep FOLDER] [TARGET...]

The readers come from the registry, and their samples from the writers and the corpus. A parser may
refuse its input with one of our errors. Any other error, a crash or a passed cap is a failure.
"""

import argparse
import faulthandler
import gzip
import io
import random
import re
import resource
import signal
import sys
import tarfile
import traceback
import zipfile
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import openpyxl

from crosswalks import Crosswalk, parse_mapping
from crosswalks.files import read_items
from crosswalks.normalisers import normal_date
from crosswalks.readers import detect_reader, reader_for
from crosswalks.readers.decoding import readable_head
from crosswalks.registry import formats
from crosswalks.writers import writer_for
from gateway.search.curation.synonym_files import read_groups
from gateway.search.query.parsing import parse_query
from gateway.web.sru.cql import parse_cql
from gateway.web.sru.cql_to_query import query_of
from gateway.web.sru.diagnostics import Diagnostic
from harvester.response import read_response
from schemas import DEFAULT_ATTRIBUTES, GatewayError
from schemas.xml_repair import parse_repaired
from tests.crosswalks.formats.tables.test_other_workbooks import cell, ods, xls
from tests.shared import CORPUS

SECONDS_A_CASE = 5
MEMORY = 2 * 2**30
_SAMPLE_BYTES = 6000
_SAMPLES_A_READER = 12
_PIECES = [
    *rb"""< > <a> </a> <<( )>> << >> {| |} [ ] { } ( ) " ' \ & ; , : # $ % @ = * / - . _: <!-- ]]>
    <![CDATA[ &#0; &#xD800; &#99999999999; \ud800 \U99999999 null 1e999 -1 0 00000 99999 2000000000
    """.split(),
    *(b"\0", b"\r", b"\n", b"\t", b" ", b'"""', b"\x1b", b"\x1d", b"\x1e", b"\x1f", b"\xff\xfe"),
    *("²٣İ\u0301\u2028".encode(), b"9" * 5000),
]
_TOKEN = re.compile(rb'\d+|"[^"\n]*"|<[^<>]*>|\w+')
_DC = (
    '<dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title xml:lang="pl">Łódź&amp;</dc:title>'
    "<dc:creator>Prus, B.</dc:creator><dc:date>1890-05-01</dc:date><dc:language>pol</dc:language>"
    "<dc:identifier>urn:isbn:9780306406157</dc:identifier></dc>"
)
_PAGE = (
    '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2024-01-01T00:00:00Z'
    "</responseDate><ListRecords><record><header><identifier>oai:a:1</identifier><datestamp>"
    f"2024-01-01</datestamp><setSpec>a:b</setSpec></header><metadata>{_DC}</metadata></record>"
    '<resumptionToken completeListSize="2" cursor="0">t</resumptionToken></ListRecords></OAI-PMH>'
).encode()
_NOT_WRITTEN = [
    b"=LDR  00000nam a2200000 a 4500\n=001  1\n=100  1\\$aLee, A.\n=245  10$aTides{dollar}$cAnn\n",
    b"000000001 LDR   L 00000nam^a2200000^a^4500\n000000001 24510 L $$aTides$$cAnn\n",
    b'{"leader": "00000nam a2200000 a 4500", "fields": [{"001": "1"}, {"245": {"ind1": "1", '
    b'"ind2": "0", "subfields": [{"a": "Tides"}]}}]}',
    b'@prefix dc: <http://purl.org/dc/elements/1.1/> .\n<http://e.example/1> dc:title "A"; '
    b'dc:relation <<( dc:a dc:b "c" )>>, [ dc:title ( "d" ) ] .\n',
    b'[{"id": "a", "type": "book", "title": "Tides", "author": [{"family": "Lee", "given": "A"}], '
    b'"issued": {"date-parts": [[1890, 5]]}, "publisher-place": "Bath", "page": "1-2"}]',
    b'{"message-type": "work", "message": {"DOI": "10.1/a", "type": "book", "title": ["Tides"], '
    b'"author": [{"family": "Lee"}], "issued": {"date-parts": [[1890]]}, "references-count": 0}}',
    b'{"data": {"type": "dois", "attributes": {"doi": "10.1/a", "titles": [{"title": "Tides"}], '
    b'"creators": [{"name": "Lee", "nameType": "Personal"}], "publicationYear": 1890}}}',
    _PAGE,
]


class TooSlow(BaseException):
    pass


def mutated(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4, 10))):
        start = chance.randrange(len(data) + 1)
        end = min(start + chance.choice((0, 1, 4, 30, 300)), len(data))
        if chance.random() < 0.5 and (token := _TOKEN.search(data, start)):
            start, end = token.span()
        part, piece = data[start:end], chance.choice(_PIECES)
        many = chance.choice((2, 3, 100, 3000)) if len(data) < 20_000 else 2
        changes = (
            b"",
            piece,
            piece + part,
            piece[:9] * many,
            part[:30] * many,
            chance.randbytes(2),
        )
        rest = data[end:] if chance.random() < 0.95 else b""
        data = data[:start] + chance.choice(changes) + rest
    return data


def damaged(data, chance):
    """A zip file is mostly damaged within, or no case would get past its checksums."""
    if not data.startswith(b"PK\3\4") or chance.random() < 0.2:
        return mutated(data, chance)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = chance.choice(
        [*parts, *[each for each in parts if re.search("worksheets/|content", each)] * 8]
    )
    return _zipped(parts | {name: mutated(parts[name], chance)})


def _zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def _files():
    record = Crosswalk().apply(next(read_items(io.BytesIO(_PAGE)))).record
    for each in formats():
        if each.writer:
            with suppress(GatewayError):
                yield b"".join(
                    writer_for(each.output_name, DEFAULT_ATTRIBUTES).document([record] * 2)
                )
    yield from _NOT_WRITTEN
    yield b'id,title,date\n1,"Tides, high",1890\n2,Harbours,1891\n'
    corpus = [path for path in sorted(CORPUS.rglob("*")) if path.is_file()]
    for path in random.Random(0).sample(corpus, len(corpus)):
        with path.open("rb") as file:
            if not (head := file.read(_SAMPLE_BYTES)).startswith(b"PK"):
                yield head


def _workbooks():
    book = openpyxl.Workbook()
    for row in (["id", "title", "date"], [1, "Tides", 1890.5], [2, "=1+1", None]):
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    day = cell("1", 'office:value-type="date" office:date-value="1921-03-02"')
    number = cell(
        "1", 'office:value-type="float" office:value="2" table:number-columns-repeated="1"'
    )
    return {
        reader_for("xlsx"): [buffer.getvalue()],
        reader_for("xls"): [xls(("Tides", "@"), (1, "0000"), (7000, "mmm yyyy"))],
        reader_for("ods"): [
            ods(f"<table:table-row>{cell('Tides')}{number}{day}</table:table-row>")
        ],
    }


def _archives():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as tar:
        (member := tarfile.TarInfo("a.xml")).size = len(_PAGE)
        tar.addfile(member, io.BytesIO(_PAGE))
    item = b'<dublin_core><dcvalue element="title">Tides</dcvalue></dublin_core>'
    zipped = _zipped({"a.xml": _PAGE, "1/dublin_core.xml": item, "1/contents": b"a.pdf\n"})
    return [buffer.getvalue()[:2560], gzip.compress(_PAGE, mtime=0), zipped]


def _read(crosswalk, format_, data):
    for item in islice(read_items(io.BytesIO(data), format_), 50):
        crosswalk.apply(item)


def _of_text(parse):
    return lambda data: parse(data.decode(errors="replace"))


def targets():
    """By name, each parser with its samples. A reader that recognises none is given them all."""
    read, by_reader = partial(_read, Crosswalk()), _workbooks()
    for data in _files():
        samples = by_reader.setdefault(detect_reader(readable_head(data)), [])
        if len(samples) < _SAMPLES_A_READER:
            samples.append(data)
    every = [data for samples in by_reader.values() for data in samples]
    readers = {
        each.name: (partial(read, each.name), by_reader.get(reader_for(each.name), every))
        for each in formats()
        if each.reader
    }
    mapping = b'syntax = "marc"\n[[rule]]\nrole = "issued"\nfrom = ["264|*1|c", "008[07-10]"]\n'
    xml_mapping = (
        b'syntax = "xml"\nrecord = "a/b"\n[[rule]]\nrole = "title"\nfrom = "c[@d=\'e\']"\n'
    )
    query = b'title:"a b" AND (year:1850..1900 OR -creator="c, d") e* [shelf mark]:4'
    cql = b'> x="u" dc.title =/word "a* b" and (dc.date within "1850 1900-05-01") sortBy dc.date'
    return readers | {
        "detection": (partial(read, None), every),
        "archives": (partial(read, None), _archives()),
        "oai-response": (lambda data: read_response(data, "ListRecords", "http://a"), [_PAGE]),
        "xml-repair": (parse_repaired, [_DC.encode(), b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>']),
        "mapping": (
            _of_text(lambda text: Crosswalk(DEFAULT_ATTRIBUTES, parse_mapping(text, "own"))),
            [mapping, xml_mapping],
        ),
        "synonyms": (
            lambda data: read_groups(io.BytesIO(data), "own", None, str),
            [b'Preferred;Variant;Notes\n"Twain, Mark";Clemens||Snodgrass;seen\n'],
        ),
        "query": (_of_text(lambda text: parse_query(text, bool)), [query]),
        "cql": (_of_text(lambda text: query_of(parse_cql(text)[0], bool)), [cql]),
        "date": (_of_text(normal_date), [b"[ca. 1850]-52", b"2020-05-01", b"XIX w., MDCCCL, 5 BC"]),
    }


def failure_of(parse, data):
    # A loop in native code takes no signal, and is ended by the kernel instead.
    spent = int(sum(resource.getrusage(resource.RUSAGE_SELF)[:2]))
    resource.setrlimit(resource.RLIMIT_CPU, (spent + 4 * SECONDS_A_CASE, resource.RLIM_INFINITY))
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_A_CASE)
    try:
        parse(data)
    except (GatewayError, Diagnostic):
        pass
    except (Exception, TooSlow) as error:
        place = traceback.extract_tb(error.__traceback__)[-2 if type(error) is TooSlow else -1]
        return f"{type(error).__name__} at {place.filename}:{place.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return None


def _too_slow(*_):
    raise TooSlow


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("targets", nargs="*")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the inputs that fail")
    options = parser.parse_args()
    faulthandler.enable()
    signal.signal(signal.SIGVTALRM, _too_slow)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    failures = set()
    for name, (parse, samples) in targets().items():
        if options.targets and name not in options.targets:
            continue
        print(f"{name}: {len(samples)} samples", flush=True)
        for number in range(options.cases):
            chance = random.Random(f"{options.seed} {name} {number}")
            data = damaged(chance.choice(samples), chance)
            if (failure := failure_of(parse, data)) and failure not in failures:
                failures.add(failure)
                print(f"FAILED {name}, case {number}: {failure}", flush=True)
                if options.keep:
                    (options.keep / f"{name}-{number}").write_bytes(data)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
