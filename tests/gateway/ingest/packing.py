"""Packages made for tests, and what became of them."""

import hashlib
import shutil

from gateway.catalogue.editions import files_of
from gateway.ingest.importing import Inputs, import_files
from gateway.model.audience import Access

MODS = '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo></mods>'


def write(folder, files):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def packed(folder, form):
    return folder if form == "folder" else shutil.make_archive(folder, form, folder)


def bag(payload, info=""):
    lines = (
        f"{hashlib.sha256(text.encode()).hexdigest()}  data/{path.replace('%', '%25')}\n"
        for path, text in payload.items()
    )
    return {
        "bagit.txt": "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
        "bag-info.txt": info,
        "manifest-sha256.txt": "".join(lines),
        **{f"data/{path}": text for path, text in payload.items()},
    }


def simple_archive(contents="a.txt", fields="", **files):
    title = '<dcvalue element="title">Tides</dcvalue>'
    key = '<dcvalue element="identifier" qualifier="uri">http://hdl.handle.net/1/2</dcvalue>'
    description = f"<dublin_core>{title}{key}{fields}</dublin_core>"
    return {"dublin_core.xml": description, "contents": contents, "a.txt": "spring tide", **files}


def mets(href="a.txt", rights="", attributes="", content=None):
    content = content or f'<FLocat xlink:href="{href}"/>'
    wrapped = f"<mdWrap><xmlData>{rights}</xmlData></mdWrap>"
    section = f"<amdSec><rightsMD ID='r'>{wrapped}</rightsMD></amdSec>" if rights else ""
    return (
        '<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink">'
        f"<dmdSec ID='d'><mdWrap><xmlData>{MODS}</xmlData></mdWrap></dmdSec>{section}"
        f"<fileSec><fileGrp><file ID='f' {attributes}>{content}</file></fileGrp></fileSec></mets>"
    )


def datastream(name, *contents, state="A"):
    versions = "".join(
        f'<datastreamVersion ID="{name}.{n}" CREATED="201{n}-01-01T00:00:00Z" '
        f'MIMETYPE="text/plain">{content}</datastreamVersion>'
        for n, content in enumerate(contents)
    )
    return f'<datastream ID="{name}" STATE="{state}">{versions}</datastream>'


def foxml(*streams):
    return (
        '<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" PID="t:1"><objectProperties>'
        '<property NAME="info:fedora/fedora-system:def/model#label" VALUE="Tides"/>'
        f"</objectProperties>{''.join(streams)}</digitalObject>"
    )


def take(gateway, place, **options):
    return import_files(gateway, Inputs([place]), **options)


def holders(gateway, after=0):
    return [each for each in gateway.store.files.records(after) if not each.deleted]


def latest_files(gateway, stored=None):
    [stored] = [stored] if stored else holders(gateway)
    return {each.path: each for each in files_of(gateway, stored, stored.editions[-1])}


def openness(file):
    return (
        "embargoed"
        if file.access == Access.PUBLIC and file.is_embargoed()
        else file.access.name.lower()
    )
