"""Downloading a deposited file beside nginx, and the memory that depositing it takes."""

import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psutil

from benchmarks.bench import Bench
from benchmarks.processes import GATEWAY, peak_memory, server, timed
from benchmarks.results import Race

_MEGABYTES = 5000
_NGINX = """daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off; sendfile on;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{ listen {address}; root .; }}
}}"""


def download(bench: Bench) -> None:
    home, folder = bench.empty_home("home-files"), bench.empty_home("files")
    folder.mkdir()
    path, megabyte = folder / "large.bin", os.urandom(10**6)
    with path.open("wb") as file:
        file.writelines([megabyte] * _MEGABYTES)

    def command(*arguments: object) -> str:
        return timed(*GATEWAY, *arguments, "--home", home).output.split()[0]

    record = command("record", "create", "title=Large")
    command("user", "add", "keeper", "--admin", "--no-password")
    token = command("token", "add", "keeper", "--write")
    added = timed(*GATEWAY, "file", "add", record, path, "--later", "--home", home)
    with (
        server(*GATEWAY, "serve", "--port", 0, "--home", home) as url,
        _nginx(folder) as peer,
    ):
        address = url.removeprefix("http://")
        served = next(each for each in psutil.Process().children() if "serve" in each.cmdline())
        with peak_memory(served.pid) as peak:
            _put(address, f"/api/records/{record}/files/again.bin", path, token)
            rounds = [
                (_get(address, f"/record/{record}/content"), _get(peer, f"/{path.name}"))
                for _ in range(bench.rounds)
            ]
    ours, theirs = (_MEGABYTES * len(each) / sum(each) for each in zip(*rounds, strict=True))
    ratios = [peer_seconds / seconds for seconds, peer_seconds in rounds]
    spread = min(ratios), max(ratios)
    bench.results.races.append(Race("Download 5 GB", "nginx", "MB/s", ours, theirs, spread))
    bench.results.facts += [
        ("Memory of `file add` for 5 GB", f"{added.peak_bytes / 1e6:.0f} MB"),
        ("Memory of `serve`, taking and sending 5 GB", f"{peak() / 1e6:.0f} MB"),
    ]


def _put(address: str, target: str, path: Path, token: str) -> None:
    connection = HTTPConnection(address, blocksize=2**20)
    headers = {"Authorization": f"Bearer {token}", "Content-Length": str(path.stat().st_size)}
    with path.open("rb") as file:
        connection.request("PUT", target, file, headers)
    Bench.expect(connection.getresponse().status, 201)
    connection.close()


def _get(address: str, target: str) -> float:
    connection, buffer, size = HTTPConnection(address), bytearray(2**20), 0
    start = time.perf_counter()
    connection.request("GET", target)
    response = connection.getresponse()
    while count := response.readinto(buffer):
        size += count
    connection.close()
    Bench.expect(size, _MEGABYTES * 10**6)
    return time.perf_counter() - start


@contextmanager
def _nginx(folder: Path) -> Iterator[str]:
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if program is None:
        raise SystemExit("The download benchmark needs nginx. Install it, or name other jobs.")
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    (folder / "nginx.conf").write_text(_NGINX.format(address=address))
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while process.poll() is None and not (folder / "nginx.pid").exists():
                time.sleep(0.05)
            yield address
        finally:
            process.terminate()
