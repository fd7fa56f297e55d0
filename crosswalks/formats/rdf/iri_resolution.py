"""Resolving a relative IRI against a base, by RFC 3986, section 5.2.

`urllib.parse.urljoin` will not do for RDF, where every character of an IRI counts: it ignores a
base whose scheme it does not know, and drops a final ``#`` or ``?`` and empty path segments.
"""

import re

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_PARTS = re.compile(rf"({_SCHEME.pattern})?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(.*)", re.DOTALL)


def resolve(base: str, reference: str) -> str:
    """`reference` against `base`. It stays as written if it is absolute, or there is no base."""
    if not base or _SCHEME.match(reference):
        return reference
    scheme, base_host, base_path, base_query, _ = _parts(base)
    _, host, path, query, fragment = _parts(reference)
    if not host and not path:
        return scheme + base_host + base_path + (query or base_query) + fragment
    if not host and path[0] != "/":
        folder = base_path[: base_path.rfind("/") + 1]
        path = (folder or ("/" if base_host else "")) + path
    return scheme + (host or base_host) + _without_dot_segments(path) + query + fragment


def _parts(text: str) -> tuple[str, ...]:
    """Scheme, authority, path, query and fragment, each with its delimiter."""
    match = _PARTS.fullmatch(text)
    assert match
    return match.groups("")


def _without_dot_segments(path: str) -> str:
    root = "/" if path.startswith("/") else ""
    segments = path.removeprefix("/").split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    if segments[-1] in (".", ".."):
        kept.append("")
    return root + "/".join(kept)
