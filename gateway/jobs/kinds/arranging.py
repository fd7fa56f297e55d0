"""Jobs that move values between attributes, and records in and out of collections."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from gateway.jobs.work import Kind, Work
from gateway.model.audience import Audience
from gateway.model.sets import source_set, with_ancestors
from gateway.records.attributes import assign_role, move_attribute, remove_attribute
from gateway.records.membership import chosen_ids, put_records, remove_collection, take_records
from gateway.store.jobs import Job

if TYPE_CHECKING:
    from gateway.application import Gateway

_BATCH = 500


def _assign_role(gateway: "Gateway", work: Work) -> dict[str, Any]:
    return {"changed": assign_role(gateway, actor=work.job.actor, **work.job.arguments)}


def _move_attribute(gateway: "Gateway", work: Work) -> dict[str, Any]:
    return {"changed": move_attribute(gateway, actor=work.job.actor, **work.job.arguments)}


def _remove_attribute(gateway: "Gateway", work: Work) -> dict[str, Any]:
    return {"changed": remove_attribute(gateway, actor=work.job.actor, **work.job.arguments)}


def _remove_collection(gateway: "Gateway", work: Work) -> dict[str, Any]:
    spec, actor = work.job.arguments["spec"], work.job.actor
    return {"changed": remove_collection(gateway, spec, actor, recursive=True)}


def _put(gateway: "Gateway", work: Work) -> dict[str, Any]:
    ids = list(_chosen(gateway, work))
    return {"changed": put_records(gateway, work.job.arguments["spec"], ids, work.job.actor)}


def _take(gateway: "Gateway", work: Work) -> dict[str, Any]:
    ids = list(_chosen(gateway, work))
    return {"changed": take_records(gateway, work.job.arguments["spec"], ids, work.job.actor)}


def _chosen(gateway: "Gateway", work: Work) -> Iterator[str]:
    """The records ``ids``, and those of ``query`` and ``held_by``, as far as the actor may edit.

    That is: they are in one of the sets ``editable``, and in none of the sets ``barred``.
    """
    given = work.job.arguments
    audience, editable = Audience(frozenset(given["barred"])), set(given["editable"])
    ids = chosen_ids(gateway, given["ids"], given["query"], given["held_by"])
    for start in range(0, len(ids), _BATCH):
        work.check()
        for row in gateway.store.records.many(ids[start : start + _BATCH], original=False).values():
            sets = (source_set(row.source), *row.sets)
            if audience.admits(sets) and editable.intersection(with_ancestors(sets)):
                yield row.id


def _attributes(_job: Job) -> str:
    return "attributes"


def _tree(job: Job) -> str:
    """A collection's whole tree, since a removal takes those beneath it too."""
    return f"collection {job.arguments['spec'].partition(':')[0]}"


KINDS = [
    Kind("attribute-role", _assign_role, target=_attributes),
    Kind("attribute-move", _move_attribute, target=_attributes),
    Kind("attribute-removal", _remove_attribute, target=_attributes),
    Kind("collection-put", _put, target=_tree, repeatable=True),
    Kind("collection-take", _take, target=_tree, repeatable=True),
    Kind("collection-removal", _remove_collection, target=_tree),
]
