"""A real S3 server, SeaweedFS, on loopback only and with its telemetry off."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests

from tests.postgresql import free_port

KEY, SECRET, BUCKET = "gateway", "a/long+secret", "library"

_QUIET = "-ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false"
_UNUSED = "-s3.port.iceberg=0 -s3.port.lance=0"
_SMALL = "-master.volumeSizeLimitMB=64 -volume.max=20"


@contextmanager
def s3_server(folder):
    """Gives the endpoint, which has the empty bucket `BUCKET`."""
    weed = shutil.which("weed", path=Path(sys.executable).parent) or shutil.which("weed")
    if weed is None:
        pytest.skip("SeaweedFS is not installed")
    credentials = [{"accessKey": KEY, "secretKey": SECRET}]
    identity = {"name": KEY, "credentials": credentials, "actions": ["Admin"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    parts = ("master", "volume", "filer", "s3")
    ports = {f"{part}.port{kind}": free_port() for part in parts for kind in ("", ".grpc")}
    command = [
        *f"{weed} server -s3 -s3.config=s3.json -dir=. {_QUIET} {_UNUSED} {_SMALL}".split(),
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as server,
    ):
        try:
            endpoint = f"http://127.0.0.1:{ports['s3.port']}"
            bucket = f"http://127.0.0.1:{ports['filer.port']}/buckets/{BUCKET}/"
            deadline = time.monotonic() + 90
            while not _make_bucket(endpoint, bucket):
                alive = server.poll() is None and time.monotonic() < deadline
                assert alive, (folder / "log").read_text()
                time.sleep(0.1)
            yield endpoint
        finally:
            server.kill()


def _make_bucket(endpoint, folder_url):
    """A bucket is a folder of the server's filer, which needs no signature."""
    try:
        requests.get(endpoint, timeout=5)
        return requests.post(folder_url, timeout=5).status_code in (201, 409)
    except requests.RequestException:
        return False
