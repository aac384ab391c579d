"""Translation without Qt, so that the core's messages can be translated too."""

from __future__ import annotations

from typing import Callable  # noqa: UP035 - also read by Pythons too old for the plugin

CONTEXT = "BaseflowMapper"

_translate: Callable[[str], str] = str


def tr(text: str) -> str:
    """`text` in the user's language. Pass a literal, and fill it with `format` afterwards."""
    return _translate(text)


def use_translator(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate
