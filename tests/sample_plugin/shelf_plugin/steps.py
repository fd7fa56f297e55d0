"""A cleaning step for mappings."""


def shelfmark(text: str) -> str:
    """``qa 76 b3`` becomes ``QA-76-B3``."""
    return "-".join(text.upper().split())
