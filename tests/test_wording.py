"""Pages and messages use one word for each thing. docs/terms.md has the words."""

import ast
import re
from pathlib import Path

from gateway.cli import main
from gateway.web.messages import messages

ROOT = Path(__file__).parents[1]
BANNED = {
    r"rejected|rejections?|kept back|held back|set aside": "quarantined, or not written",
    r"put off": "deferred",
    r"finer roles": "more specific fields",
    r"withh[eo]ld\w*": "hidden",
    r"(the|a|that|every|no|its|their|has) rights?(?! (statement|holder|one|file|in))": "permission",
    r"log(ged|s)? ?(in|out)": "sign in, sign out",
    r"data provider": "partner",
}


def help_texts(command=main):
    yield command.help or ""
    yield from (getattr(option, "help", None) or "" for option in command.params)
    for subcommand in getattr(command, "commands", {}).values():
        yield from help_texts(subcommand)


def said_in(path):
    """The strings that are handed to an error, or printed."""
    for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
            if re.fullmatch(r"say|echo|tell_\w+|(?!Value)\w+Error", name):
                texts = (each.value for each in ast.walk(call) if isinstance(each, ast.Constant))
                yield from (text for text in texts if isinstance(text, str))


def test_no_page_or_message_uses_a_banned_word():
    texts = [str(message.id) for message in messages()] + list(help_texts())
    texts += [text for path in (ROOT / "gateway").rglob("*.py") for text in said_in(path)]
    assert len(texts) > 2000
    wrong = [
        f"Say {word!r} in: {text}"
        for banned, word in BANNED.items()
        for text in texts
        if re.search(rf"(?i)\b({banned})\b", text)
    ]
    assert not wrong, "\n".join(wrong)
