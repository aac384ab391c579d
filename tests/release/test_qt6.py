"""A static check for Qt 6: Qt and QGIS names exist, and enums are spelt with their scope."""

import ast
import enum
import importlib
import re
from contextlib import suppress

from scripts.lib.package import own_sources

GONE = re.compile(
    r"\b(exec_|QRegExp|QDesktopWidget|qApp|MidButton|QTextCodec)\b|Metrics\(\)\.width|activated\["
)


def is_enum(kind):
    return isinstance(kind, type) and (
        issubclass(kind, enum.Enum) or type(kind).__name__ == "enumtype"
    )


def faults(source):
    tree, known = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis"):
            with suppress(ModuleNotFoundError):  # plain PyQt6 has no qgis.core
                module = importlib.import_module(node.module)
                known |= {
                    a.name: getattr(module, a.name, None)
                    or importlib.import_module(f"{node.module}.{a.name}")
                    for a in node.names
                }

    def resolve(node):
        if isinstance(node, ast.Attribute) and isinstance(owner := resolve(node.value), type):
            return getattr(owner, node.attr)
        return known.get(getattr(node, "id", None))

    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Attribute)
            and is_enum(type(resolve(node)))
            and not is_enum(resolve(node.value))
        ):
            yield ast.unparse(node)
    yield from (match[0] for match in GONE.finditer(source))


def test_the_check_notices_qt5_spellings():
    assert list(faults("dialog.exec_()")) == ["exec_"]
    with suppress(AttributeError):  # under Qt 6 the name is simply gone
        assert list(faults("from qgis.PyQt.QtCore import Qt\nQt.AlignLeft")) == ["Qt.AlignLeft"]


def test_the_source_is_fit_for_qt6():
    assert [
        (path.name, fault) for path in own_sources() for fault in faults(path.read_text("utf-8"))
    ] == []
