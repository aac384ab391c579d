"""Collect the strings passed to tr() into a Qt Linguist file."""

from __future__ import annotations

import ast
from pathlib import Path
from xml.sax.saxutils import escape

from baseflow_mapper.i18n import CONTEXT

from .package import ROOT, own_sources


def strings() -> list[str]:
    found = []
    for path in own_sources():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                if not isinstance(text := node.args[0], ast.Constant):
                    raise ValueError(f"{path}:{node.lineno}: tr() needs a literal string.")
                found.append(str(text.value))
    return list(dict.fromkeys(found))


def write_template(path: Path) -> None:
    messages = "".join(
        f'<message><source>{escape(text)}</source><translation type="unfinished"/></message>\n'
        for text in strings()
    )
    path.write_text(
        f'<?xml version="1.0" encoding="utf-8"?>\n'
        f'<TS version="2.1"><context><name>{CONTEXT}</name>\n'
        f"{messages}</context></TS>\n",
        encoding="utf-8",
    )


if __name__ == "__main__":
    (ROOT / "build").mkdir(exist_ok=True)
    write_template(ROOT / "build" / "baseflow_mapper.ts")
    print("build/baseflow_mapper.ts")
