"""Turning the LaTeX in a BibTeX field into plain text.

Only pylatexenc's table of symbols is used. Its converter takes ``%`` for a comment and drops the
arguments of some commands, and both lose words from the fields of real files.
"""

import re
from functools import cache
from unicodedata import normalize

_ACCENTS = dict(
    zip(
        "`'^~=u.\"rHvdckbt",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328"
        "\u0331\u0361",
        strict=True,
    )
)
_OWN_SYMBOLS = {
    **{sign: sign for sign in "#$%&_{}"},
    **dict.fromkeys(("\\", " ", "\n", ",", ";", ":", "par", "newline", "item"), " "),
    **dict.fromkeys(("-", "/", "@", "!", "(", ")", "[", "]"), ""),
    **{logo: logo for logo in ("TeX", "LaTeX", "BibTeX")},
    "textbraceleft": "{",
    "textbraceright": "}",
    "textasciicircum": "^",
    "textunderscore": "_",
    "textless": "<",
    "textgreater": ">",
}
_STYLE = re.compile(
    "em|it|bf|sc|rm|sf|tt|sl|cal|relax|protect|left|right|small|large|footnotesize|normalfont"
    "|unskip|noindent|[a-z]+(?:shape|series|family)"
)
_TOKEN = re.compile(
    r"""\\(?P<accent>[`'^~=."]|[uHvdckbtr](?![A-Za-z]))\s*"""
    r"""(?:\{+\s*)?(?P<letter>\\[ij](?![A-Za-z])\ ?|[^\W\d_])"""
    r"""|\\(?:url|href|path|doi)\s*\{(?P<link>[^{}]*)\}(?P<caption>\{)?"""
    r"""|\\(?:noopsort|[hv]space\*?)\s*\{[^{}]*\}"""
    r"""|\\(?P<word>[A-Za-z]+)(?P<gap>\s*)|\\(?P<sign>.)"""
    r"""|(?P<dash>(?<![\s-])--(?!-)|---)|``(?P<quoted>[^`'\\{}]*)''|[{}~]""",
    re.DOTALL,
)
# As in TeX's typesetting, but "$5 or $6" is money.
_MATH = re.compile(r"(?<!\\)\$(?=\S)([^$]*[^$\s\\])\$(?!\d)")
_INDEX = re.compile(r"([_^])(?:\{([-+\d]+)\}|([-+\d]))")
_FIGURES = {
    "^": str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"),
    "_": str.maketrans("0123456789+-", "₀₁₂₃₄₅₆₇₈₉₊₋"),
}


def plain_text(latex: str, *, dashes: bool = True) -> str:
    """A command that is not known gives its argument, or else stays as it was written."""
    if "$" in latex:
        latex = _MATH.sub(lambda math: "{" + _INDEX.sub(_index, math[1]) + "}", latex)

    def replace(token: re.Match[str]) -> str:
        if token["dash"]:
            return {"--": "–", "---": "—"}[token[0]] if dashes else token[0]
        if token[0] == "~" and latex.endswith("/", 0, token.start()):
            return "~"  # in a web address
        return _replacement(token)

    return normalize("NFC", _TOKEN.sub(replace, latex))


def _index(index: re.Match[str]) -> str:
    return (index[2] or index[3]).translate(_FIGURES[index[1]])


def _replacement(token: re.Match[str]) -> str:
    if token["accent"]:
        return token["letter"].strip("\\ ") + _ACCENTS[token["accent"]]
    if token["link"] is not None:
        return token["link"] + " " * bool(token["caption"])
    if token["quoted"] is not None:
        return f"“{token['quoted']}”"
    if sign := token["sign"]:
        return _OWN_SYMBOLS.get(sign, sign)
    if not (word := token["word"]):
        return " " if token[0] == "~" else ""
    if (symbol := _symbols().get(word)) is not None:
        return symbol
    has_argument = token.string.startswith("{", token.end())
    is_empty = token.string.startswith("{}", token.end())
    return "" if (has_argument and not is_empty) or _STYLE.fullmatch(word) else token[0]


@cache
def _symbols() -> dict[str, str]:
    from pylatexenc.latex2text import get_default_latex_context_db  # slow to import

    specs = reversed(list(get_default_latex_context_db().iter_macro_specs()))
    known = {spec.macroname: spec.simplify_repl for spec in specs}
    fixed = {name: s for name, s in known.items() if isinstance(s, str) and s and "%" not in s}
    return {name: text for name, text in fixed.items() if not text.startswith("<")} | _OWN_SYMBOLS
