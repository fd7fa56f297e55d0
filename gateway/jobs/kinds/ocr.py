"""The job that reads scans. One does all that are waiting, so scans never crowd out other jobs."""

from typing import TYPE_CHECKING, Any

from gateway.jobs.work import Kind, Work

if TYPE_CHECKING:
    from gateway.application import Gateway


def _recognise(gateway: "Gateway", work: Work) -> dict[str, Any]:
    from gateway.records.full_text import read_scans

    return {"pages": read_scans(gateway, lambda _: work.check())}


KINDS = [Kind("ocr", _recognise, target=lambda _: "ocr", repeatable=True)]
