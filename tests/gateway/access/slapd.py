"""OpenLDAP on loopback, with TLS, for the length of a test module."""

import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from urllib.parse import quote

from tests.postgresql import free_port

SUFFIX = "dc=example,dc=org"
PEOPLE = f"ou=people,{SUFFIX}"
MANAGER, MANAGER_PASSWORD = f"cn=manager,{SUFFIX}", "for the tests"

_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/libexec"])
_SCHEMAS = [Path("/etc/ldap/schema"), Path("/etc/openldap/schema")]
_MODULES = Path("/usr/lib/ldap")


def is_installed():
    return all(shutil.which(program, path=_PATH) for program in ("slapd", "slapadd", "openssl"))


def make_certificate(folder):
    """A self-signed certificate for 127.0.0.1, with its key beside it."""
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    command = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -days 2"
    naming = ["-subj", "/CN=directory", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *naming, *files], check=True, capture_output=True)
    return certificate


class Slapd:
    def __init__(self, folder, people):
        """`people` is LDIF for the entries beneath `PEOPLE`."""
        self.certificate = make_certificate(folder)
        self.port, tls_port = free_port(), free_port()
        self.url, self.tls_url = f"ldap://127.0.0.1:{self.port}", f"ldaps://127.0.0.1:{tls_port}"
        self.socket_url = f"ldapi://{quote(str(folder / 's'), safe='')}"
        configuration = folder / "slapd.conf"
        configuration.write_text(self._configuration(folder))
        entries = (
            f"dn: {SUFFIX}\nobjectClass: domain\ndc: example\n\n"
            f"dn: {PEOPLE}\nobjectClass: organizationalUnit\nou: people\n\n{people}"
        )
        adding = [shutil.which("slapadd", path=_PATH), "-f", configuration]
        subprocess.run(adding, input=entries.encode(), check=True, capture_output=True)
        listening = ["-h", f"{self.url} {self.tls_url} {self.socket_url}", "-d", "0"]
        self._process = subprocess.Popen(
            [shutil.which("slapd", path=_PATH), "-f", configuration, *listening]
        )
        self._wait()

    def _configuration(self, folder):
        schemas = next(each for each in _SCHEMAS if each.exists())
        lines = [f"include {schemas}/{name}.schema" for name in ("core", "cosine", "inetorgperson")]
        if _MODULES.exists():
            lines += [f"modulepath {_MODULES}", "moduleload back_mdb"]
        lines += [
            f"TLSCertificateFile {self.certificate}",
            f"TLSCertificateKeyFile {folder / 'key.pem'}",
            # As Active Directory does: a name with an empty password binds, anonymously.
            "allow bind_anon_dn",
            "database mdb",
            "dbnosync",
            f"directory {folder}",
            f'suffix "{SUFFIX}"',
            f'rootdn "{MANAGER}"',
            f'rootpw "{MANAGER_PASSWORD}"',
        ]
        return "\n".join(lines) + "\n"

    def _wait(self):
        end = time.monotonic() + 30
        while self._process.poll() is None and time.monotonic() < end:
            try:
                return socket.create_connection(("127.0.0.1", self.port)).close()
            except OSError:
                time.sleep(0.02)
        self.stop()
        raise RuntimeError("slapd did not start")

    def stop(self):
        self._process.terminate()
        self._process.wait()
