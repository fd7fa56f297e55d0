"""The job that erases a record or a whole source."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from gateway.jobs.work import Kind, Work
from gateway.records.erasure import erase_records, erase_source

if TYPE_CHECKING:
    from gateway.application import Gateway


def _erase(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Takes ``record``, an id. Without it, the job's whole source is erased."""
    job = work.job
    if record_id := job.arguments.get("record"):
        return asdict(erase_records(gateway, [record_id], job.actor))
    return asdict(erase_source(gateway, job.source, job.actor, work.advance))


KINDS = [Kind("erasure", _erase)]
