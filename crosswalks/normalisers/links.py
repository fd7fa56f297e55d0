"""What a link is for, going by the label that a cataloguer gave it."""

import re
from functools import lru_cache

# The first that fits holds, so "Table of contents and full text" leads to the work.
_PURPOSES = {
    purpose: re.compile(words, re.IGNORECASE).search
    for purpose, words in {
        "": r"full[ -]?text|volltext|texte intégral|pełny tekst|texto completo",
        "manifest": r"\bmanifest\b",
        "contents": r"\btables? of contents?\b|^contents\b|^toc\b|inhaltsverz|^sommaire|"
        r"table des mati|spis treści|^[ií]ndice\b|tabla de contenido|^sumario|^obsah\b|inhoudsopg",
        "thumbnail": r"^(?:(?:front|book) )?cover\b|thumbnail|^(?:book |dust )?jacket|"
        r"^umschlag|^buchcover|^titelbild|^couverture|^vignette|^okładka|^miniatur|^copertina",
        "related": r"^publisher'?s? (?:description|information)|biographical information|"
        r"^sample (?:text|chapter)|^(?:book )?reviews?\b|^(?:abstract|summary|excerpt)\b|"
        r"^inhaltstext|^klappentext|^rezension|^verlags(?:info|meldung|angaben)|^leseprobe|"
        r"^(?:ausführliche )?beschreibung|^résumé|^bookplate|^errata",
    }.items()
}


@lru_cache(maxsize=1024)
def _purpose(label: str) -> str:
    return next((purpose for purpose, search in _PURPOSES.items() if search(label)), "")


def labelled_purpose(label: str) -> str:
    """``contents``, ``thumbnail``, ``manifest`` or ``related``. Empty for the work itself."""
    return _purpose(label[:100].lstrip("([ "))
