"""Cutting private fields out of RIS and BibTeX, and what a reference manager notes for itself."""

import re

from crosswalks.formats.references import bibtex, ris
from crosswalks.normalisers.latex import plain_text
from crosswalks.privacy.rules import Privacy
from schemas import Original

_OWN_NOTES = {
    "ris": re.compile("RN"),  # Research notes
    "bibtex": re.compile(r"owner|comment(?:-.*)?|local-url|bdsk-file-\d+"),
}
# An attachment on its owner's disk names their account. JabRef and Zotero put a label before it.
_LOCAL_FILE = re.compile(
    r"(?:^|[:;])\s*(?:file:/|/?(?:home|Users)/|[A-Z](?:\\|\$\\backslash\$)?:[\\/])"
)


def cut_ris(original: Original, privacy: Privacy, administrative: bool) -> Original:
    def hidden(tag: str, text: str) -> bool:
        return tag not in ("TY", "ER") and _hides("ris", tag, text, privacy, administrative)

    whole = list(ris.tagged_texts(original.data.decode(errors="replace")))
    kept = [(tag, text) for tag, text in whole if not hidden(tag, text)]
    if kept == whole:
        return original
    lines = "".join(f"{tag}  - {text}\n" for tag, text in kept)
    return Original("ris", f"{lines}ER  - \n".encode())


def cut_bibtex(original: Original, privacy: Privacy, administrative: bool) -> Original:
    """What is left is written with its abbreviations spelt out."""

    def hidden(name: str, latex: str) -> bool:
        texts = (latex, plain_text(latex)) if privacy.removed else (latex,)
        return any(_hides("bibtex", name, each, privacy, administrative) for each in texts)

    whole = bibtex.entries_in(original.data.decode(errors="replace"))
    kept = [e._replace(fields=[each for each in e.fields if not hidden(*each)]) for e in whole]
    if kept == whole:
        return original
    lines = []
    for entry in kept:
        fields = (f"  {name} = {{{latex}}}," for name, latex in entry.fields)
        lines += [f"@{entry.type}{{{entry.key},", *fields, "}"]
    return Original("bibtex", "\n".join(lines).encode())


def _hides(kind: str, name: str, text: str, privacy: Privacy, administrative: bool) -> bool:
    if administrative and (_OWN_NOTES[kind].fullmatch(name) or _LOCAL_FILE.search(text)):
        return True
    return privacy.hides(name, text=text, administrative=administrative)
