"""The demo's digital library: a journal, a scanned booklet and some pictures, all invented."""

import tomllib
from pathlib import Path

from gateway.application import Gateway
from gateway.demo import drawing
from gateway.ingest.importing import Inputs, import_files
from gateway.records.deposits import deposit
from gateway.records.new_files import NewFile
from gateway.records.sync import catch_up
from gateway.store.sources import Source
from gateway.store.stored import public_id

_FOLDER = Path(__file__).with_name("library")
_SOURCE = "harbour"


def add_objects(gateway: Gateway, actor: str) -> dict[str, str]:
    """Deposit the files, which the worker then reads. Gives the paths of pages to try."""
    gateway.store.sources.add(Source(_SOURCE, title="Harbour digital library"))
    records = Inputs([_FOLDER / "records.jsonl"])
    import_files(gateway, records, source=_SOURCE, collections=["Saltmere harbour"], actor=actor)
    texts = tomllib.loads((_FOLDER / "texts.toml").read_text(encoding="utf-8"))
    files = {
        key: [NewFile(f"{key}.pdf", drawing.article(pages))]
        for key, pages in texts["articles"].items()
    }
    for key, colours in texts["pictures"].items():
        files[key] = [NewFile(f"{key}.jpg", drawing.seascape(key, *colours))]
    for number, text in enumerate(texts["handbook"], 1):
        picture, alto = drawing.scan(text, number)
        files.setdefault("handbook", []).extend(
            [
                NewFile(f"page-{number}.jpg", picture, page=number),
                NewFile(f"page-{number}.xml", alto, page=number, use="ocr"),
            ]
        )
    for key, own in files.items():
        deposit(gateway, public_id(_SOURCE, key), own)
    catch_up(gateway)
    return {
        "Journal": f"/record/{public_id(_SOURCE, 'notes')}",
        "Pictures": f"/search?source={_SOURCE}&view=gallery",
        "Scan": f"/record/{public_id(_SOURCE, 'handbook')}/view?q=lantern",
    }
