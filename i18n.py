"""Translation without Qt, so that the core's messages can be translated too."""

from __future__ import annotations

import re
import string
from typing import Any, Callable  # noqa: UP035 - also read by Pythons too old for the plugin

CONTEXT = "BaseflowMapper"
_PLURAL = re.compile(r"(?<=\w)\((s)\)|\(([\w ]+)\|([\w ]+)\)")

_translate: Callable[[str], str] = str


def tr(text: str) -> str:
    """`text` in the user's language. Pass a literal, and fill it with `format` afterwards.

    A word may follow the last number before it, as in "{0} gauge(s) (is|are) left out".
    """
    text = _translate(text)
    return _Counted(text) if _PLURAL.search(text) else text


class _Counted(str):
    def format(self, *values: Any, **named: Any) -> str:
        formatter, parts, is_one = string.Formatter(), [], False
        for words, name, spec, conversion in formatter.parse(self):
            parts.append(_PLURAL.sub(r"\2" if is_one else r"\1\3", words))
            if name is not None:
                value = formatter.convert_field(
                    formatter.get_field(name, values, named)[0], conversion
                )
                parts.append(format(value, spec or ""))
                is_one = is_one if isinstance(value, str) else parts[-1] == "1"
        return "".join(parts)


def use_translator(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate
