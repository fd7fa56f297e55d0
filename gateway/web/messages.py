"""Extracting the interface's messages, and making a catalogue to translate them."""

import re
from functools import cache
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import write_po

from gateway.system.atomic_files import replacing
from gateway.web.report_messages import report_messages
from gateway.web.report_wording import CONTEXT
from gateway.web.site.code_labels import LABELS
from gateway.web.translations import LOCALES, parse_locale, read_catalogue

_METHODS = [
    ("**.py", "python"),
    ("templates/**.html", "jinja2.ext:babel_extract"),
    ("templates/**.xml", "jinja2.ext:babel_extract"),
]
_WORKBENCH_FILE = re.compile(r"(templates/)?admin/(?!sign_in\.html|session\.py)")
_HEADING = "# The interface of oai-gateway. A message left empty keeps its usual wording."


@cache
def messages() -> Catalog:
    """Every message of the pages, then the errors and warnings that they show, untranslated."""
    template = Catalog()
    options = {pattern: {"silent": "false"} for pattern, _ in _METHODS}
    found = extract_from_dir(LOCALES.parent, _METHODS, options, DEFAULT_KEYWORDS, ["Translators:"])
    for file, line, message, comments, _ in found:
        template.add(message, locations=[(file, line)], auto_comments=comments)
    for label in LABELS:
        template.add(label, locations=[("site/code_labels.py", 1)])
    for pattern in report_messages():
        template.add(pattern, context=CONTEXT)
    return template


def readers_messages() -> list[Message]:
    """Those of the readers' site, which includes the page for signing in."""
    return [
        message
        for message in messages()
        if any(not _WORKBENCH_FILE.match(file) for file, _ in message.locations)
    ]


def write_catalogue(home: Path, tag: str) -> tuple[Path, int]:
    """Make or update the home's catalogue for a language, keeping all that is translated in it.

    Returns its path, and how many messages no catalogue of that language translates.
    """
    locale = parse_locale(tag)
    folder = tag.replace("_", "-")
    path = home / "locales" / folder / "messages.po"
    if path.exists():
        catalogue = read_catalogue(path, locale)
    else:
        catalogue = Catalog(locale, project="oai-gateway", fuzzy=False, header_comment=_HEADING)
    for message in messages():
        if message.id and catalogue.get(message.id, message.context) is None:
            blank = ("",) * catalogue.num_plurals if message.pluralizable else ""
            comments = message.auto_comments
            catalogue.add(message.id, blank, auto_comments=comments, context=message.context)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        write_po(file, catalogue, width=100)
    files = [*LOCALES.glob(f"{folder}/*.po"), *path.parent.glob("*.po")]
    done = {
        (message.context, message.id)
        for file_path in files
        for message in read_catalogue(file_path, locale)
        if message.string and all(message.string) and not message.fuzzy
    }
    return path, sum(1 for each in messages() if each.id and (each.context, each.id) not in done)
