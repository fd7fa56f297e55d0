import io
import random

import pytest

from gateway import Gateway
from gateway.ingest import uploads
from gateway.ingest.uploads import UploadError, clear_uploads, find_upload, keep_upload, open_upload
from gateway.jobs import find_job, submit_job
from gateway.jobs.runner import run_waiting_jobs
from gateway.model.audience import Audience
from tests.gateway.stocking import on_both_databases


class Trickle(io.BytesIO):
    def read(self, size=-1):
        return super().read(min(size, 77))


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(uploads, "CHUNK_BYTES", 1000)


def chunks(gateway):
    return gateway.store.database.fetch("SELECT count(*) FROM upload_chunks")[0][0]


@on_both_databases
def test_an_upload_reads_like_the_file_from_any_place(gateway):
    chance = random.Random(1)
    data = chance.randbytes(40_001)
    upload = keep_upload(gateway, Trickle(data), "C:\\Exports\\ka\0talog.mrc", "a")
    assert (upload.name, upload.size, chunks(gateway)) == ("katalog.mrc", 40_001, 41)
    stream = open_upload(gateway, upload)
    assert stream.read() == data
    for _ in range(20):
        start, length = chance.randrange(41_000), chance.randrange(3000)
        stream.seek(start)
        assert stream.read(length) == data[start : start + length]


@pytest.mark.parametrize(("size", "problem"), [(0, "is empty"), (3001, "larger than 3,000")])
def test_nothing_is_left_of_a_refused_upload(make_gateway, size, problem):
    gateway = make_gateway(upload_bytes=3000)
    with pytest.raises(UploadError, match=problem):
        keep_upload(gateway, io.BytesIO(b"x" * size), "file", "a")
    assert chunks(gateway) == 0


@on_both_databases
def test_old_uploads_are_cleared_unless_a_job_waits_for_them(gateway, monkeypatch):
    idle, needed = (keep_upload(gateway, io.BytesIO(b"x" * 35_000), "f", "a") for _ in range(2))
    submit_job(gateway, "import", actor="a", source="local", upload=needed.id)
    clear_uploads(gateway)
    assert chunks(gateway) == 70
    monkeypatch.setattr(uploads, "KEPT_SECONDS", -5)
    clear_uploads(gateway)
    assert (find_upload(gateway, needed.id), chunks(gateway)) == (needed, 35)
    with pytest.raises(UploadError, match="Upload it again"):
        open_upload(gateway, idle).read()


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
def test_a_worker_with_another_home_imports_what_a_web_node_was_sent(gateway, tmp_path):
    upload = keep_upload(gateway, io.BytesIO(b"id,title\n1,Emma\n"), "books.csv", "a")
    job = submit_job(gateway, "import", actor="a", source="local", upload=upload.id)
    with Gateway(tmp_path / "worker", database_url=gateway.settings.database_url) as worker:
        run_waiting_jobs(worker)
    assert find_job(gateway, job.id).result["added"] == 1
    assert len(gateway.index.identified_by("1", Audience())) == 1
