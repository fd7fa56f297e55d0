"""A background job that counts the live records."""

from gateway import Gateway
from gateway.jobs import Kind, Work


def _stocktake(gateway: Gateway, work: Work) -> dict[str, int]:
    count = 0
    for rows in gateway.store.records.batches(original=False):
        count += sum(not row.deleted for row in rows)
        work.advance(count)
    return {"records": count}


STOCKTAKE = Kind("stocktake", _stocktake, writes=False)
