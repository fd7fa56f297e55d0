"""The location in docs/file-storage.md is given to the real nginx."""

import re
import subprocess
from pathlib import Path

import requests

from gateway.model.audience import Access
from tests.gateway.depositing import add, new_record
from tests.gateway.operations.processes import until
from tests.gateway.operations.test_deployment import NGINX_MAIN, program
from tests.postgresql import free_port

PAGE = (Path(__file__).parents[3] / "docs" / "file-storage.md").read_text(encoding="utf-8")
HTML = b"<!DOCTYPE html><html><body>A page</body></html>"


def test_nginx_sends_just_what_the_gateway_allows(make_gateway, serve, tmp_path):
    gateway, port = make_gateway(accel_redirect="/_assets"), free_port()
    key, behind = new_record(gateway), serve(gateway)
    digest = add(gateway, key, "Żółć.html", HTML).edition.main.sha256
    add(gateway, key, "closed", b"closed", access=Access.PRIVATE)
    location = re.search(r"```nginx\n(.*?)```", PAGE, re.DOTALL)[1]
    location = location.replace("/var/lib/oai-gateway", str(gateway.home))
    site = f"server {{ listen 127.0.0.1:{port}; location / {{ proxy_pass {behind}; }} {location} }}"
    (tmp_path / "nginx.conf").write_text(NGINX_MAIN.format(site=site))
    front, path = f"http://127.0.0.1:{port}", f"/record/{key}/content"
    with subprocess.Popen(
        [program("nginx"), "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
    ) as proxy:
        try:
            until((tmp_path / "nginx.pid").exists)
            direct, sent = requests.get(behind + path), requests.get(front + path)
            assert (direct.content, sent.content) == (b"", HTML)
            for name in ("Content-Type", "Content-Disposition", "Content-Security-Policy", "ETag"):
                assert sent.headers[name] == direct.headers[name]
            part = requests.get(
                front + path, headers={"Range": "bytes=2-8", "If-Range": f'"{digest}"'}
            )
            assert (part.status_code, part.content) == (206, b"DOCTYPE")
            for closed in (
                direct.headers["X-Accel-Redirect"],
                f"/record/{key}/editions/2/files/closed",
            ):
                assert requests.get(front + closed).status_code == 404
        finally:
            proxy.kill()
