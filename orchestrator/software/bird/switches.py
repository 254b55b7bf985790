"""Writes into bird.conf which protocols are switched off, so that loading it undoes no command."""

import re
from collections.abc import Iterator, Mapping
from itertools import count

_TOKEN = re.compile(r"""#.*|/\*(?s:.*?)\*/|"[^"\n]*"|'[^'\n]*'|\w+|[{};]""")
_VERSIONS = ("v2", "v3", "ng")


def with_switches(config: str, is_disabled: Mapping[str, bool]) -> str:
    """By the protocols' names. The last word in a block wins, over its template's too."""
    may_be_off = "disabled" in config
    for name, end in reversed(list(_protocols(config))):
        if name in is_disabled and (is_disabled[name] or may_be_off):
            config = f"{config[:end]}  disabled {'yes' if is_disabled[name] else 'no'};\n{config[end:]}"
    return config


def _protocols(config: str) -> Iterator[tuple[str, int]]:
    """Each name, and the place of the closing brace. BIRD numbers those with none: static1, static2."""
    depth, words, taken = 0, list[str](), set[str]()
    for token in _TOKEN.finditer(config):
        text = token[0]
        depth += (text == "{") - (text == "}")
        if depth or text.startswith(("#", "/*")):
            continue
        if text not in ("}", ";"):
            words.append(text.strip("'"))
            continue
        if text == "}" and words[:1] in (["protocol"], ["template"]):
            rest = [word for word in words[2:] if word not in _VERSIONS]
            numbered = (name for n in count(1) if (name := f"{words[1]}{n}") not in taken)
            taken.add(own := rest[0] if rest[:1] not in ([], ["from"]) else next(numbered))
            if words[0] == "protocol":
                yield own, token.start()
        words = []
