"""Markdown as safe HTML, for the manual and the library's own pages."""

import re
from collections.abc import Callable

from markupsafe import Markup


def render_markdown(
    text: str, *, keeps_link: Callable[[str], bool] = bool, line_breaks: bool = False
) -> Markup:
    """HTML in `text` stays text. Headings get the anchors that GitHub gives them.

    A first-level heading becomes a second-level one, since the page has its own.
    """
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"html": False, "breaks": line_breaks}).enable("table")
    tokens = parser.parse(text)
    for place, token in enumerate(tokens):
        # The pages' security policy forbids the style that aligns a column.
        token.attrs.pop("style", None)
        if token.tag == "h1":
            token.tag = "h2"
        if token.type == "heading_open":
            words = re.sub(r"[^\w -]", "", tokens[place + 1].content.lower())
            token.attrs["id"] = words.replace(" ", "-")
        elif token.type == "table_open":
            token.attrs["tabindex"] = "0"  # A wide one scrolls, and the keyboard must reach it.
        for child in token.children or ():
            if child.type == "link_open" and not keeps_link(str(child.attrs["href"])):
                del child.attrs["href"]
    return Markup(parser.renderer.render(tokens, parser.options, {}))
