"""Fill _vendor/ with the pinned libraries, renamed so that they shadow nobody's copy."""

from __future__ import annotations

import ast
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PINS = ROOT / "scripts" / "requirements" / "bundled.txt"
VENDOR = ROOT / "_vendor"
PRIVATE = "baseflow_mapper._vendor"

# Parts that the plugin never imports, most of which run code or processes on request.
UNUSED = (
    "anyio/pytest_plugin.py",
    "certifi/tests",
    "dataretrieval/nldi.py",
    "httpx/_main.py",
    "pyqtgraph/canvas",
    "pyqtgraph/configfile.py",
    "pyqtgraph/console",
    "pyqtgraph/dockarea",
    "pyqtgraph/examples",
    "pyqtgraph/flowchart",
    "pyqtgraph/jupyter",
    "pyqtgraph/multiprocess",
    "pyqtgraph/opengl",
    "pyqtgraph/widgets/RemoteGraphicsView.py",
)

_NO_GEOPANDAS = "    import geopandas as gpd\n", "    raise ImportError\n"

# Module names held in strings, and the imports of the parts above.
EDITS = (
    # We need no geopandas, and a damaged one would break every request.
    ("dataretrieval/ogc/shaping.py", *_NO_GEOPANDAS),
    (
        "dataretrieval/ogc/shaping.py",
        "if not GEOPANDAS:\n    logger.warning(",
        "if not GEOPANDAS:\n    logger.debug(",
    ),
    # The user's settings for their own dataretrieval, in a file or the environment, are not ours.
    ("dataretrieval/configuration.py", "    _check_env_not_refused(name)\n", ""),
    ("dataretrieval/configuration.py", "from_env = _resolve_from_env(name)", "from_env = None"),
    (
        "dataretrieval/configuration.py",
        "return _resolve_from_file(name, scoped)",
        "return None, _BUILT_IN, _DEFAULT",
    ),
    ("anyio/_core/_eventloop.py", 'f"anyio._backends.', f'f"{PRIVATE}.anyio._backends.'),
    ("certifi/core.py", '("certifi"', f'("{PRIVATE}.certifi"'),
    ("pyqtgraph/__init__.py", "from .widgets.RemoteGraphicsView import RemoteGraphicsView", ""),
)


def private_import(node: ast.Import | ast.ImportFrom, bundled: set[str]) -> str | None:
    """The statement that replaces `node`, or None if it names no bundled library."""
    if isinstance(node, ast.ImportFrom):
        if node.level or (node.module or "").partition(".")[0] not in bundled:
            return None
        return ast.unparse(ast.ImportFrom(f"{PRIVATE}.{node.module}", node.names, 0))
    if not any(alias.name.partition(".")[0] in bundled for alias in node.names):
        return None
    statements = []
    for alias in node.names:
        top = alias.name.partition(".")[0]
        if top not in bundled:
            statements.append(ast.unparse(ast.Import([alias])))
        elif alias.asname:
            statements.append(f"import {PRIVATE}.{alias.name} as {alias.asname}")
        else:
            statements.append(f"import {PRIVATE}.{alias.name}; from {PRIVATE} import {top}")
    return "; ".join(statements)


def rewrite_imports(path: Path, bundled: set[str]) -> None:
    source = path.read_bytes()
    lines = source.splitlines(keepends=True)
    imports = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Import | ast.ImportFrom)]
    for node in sorted(imports, key=lambda n: (n.lineno, n.col_offset), reverse=True):
        if replacement := private_import(node, bundled):
            first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
            before, after = lines[first][: node.col_offset], lines[last][node.end_col_offset :]
            lines[first : last + 1] = [before + replacement.encode() + after]
    path.write_bytes(b"".join(lines))


def collect_licences(folder: Path) -> None:
    for info in folder.glob("*.dist-info"):
        target = folder / "licences" / info.stem
        target.mkdir(parents=True)
        found = [p for p in info.rglob("*") if p.is_file() and "LICEN" in p.name.upper()]
        for licence in found or [info / "METADATA"]:
            shutil.copy(licence, target / licence.name)
        shutil.rmtree(info)


def build(folder: Path) -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", str(folder), "-r", str(PINS)], check=True)
    shutil.rmtree(folder / "bin", ignore_errors=True)
    bundled = {p.stem for p in folder.iterdir() if p.suffix != ".dist-info"}
    collect_licences(folder)
    for path in (folder / name for name in UNUSED):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    for name, old, new in EDITS:
        text = (folder / name).read_text(encoding="utf-8")
        if old not in text:
            sys.exit(f"{name} no longer holds {old!r}: review EDITS for the new release.")
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    for path in folder.rglob("*.py"):
        rewrite_imports(path, bundled)
    (folder / "__init__.py").write_text(
        '"""Libraries by others, with their imports renamed and unused parts removed.\n\n'
        'Their terms are in licences/.\n"""\n',
        encoding="utf-8",
    )


def record_false_alarms() -> None:
    """What detect-secrets takes for secrets in the libraries: variable names and examples."""
    scan = [
        sys.executable,
        "-m",
        "detect_secrets",
        "scan",
        "--all-files",
        "--no-verify",
        VENDOR.name,
    ]
    baseline = json.loads(subprocess.run(scan, cwd=ROOT, check=True, capture_output=True).stdout)
    del baseline["generated_at"]
    (VENDOR / ".secrets.baseline").write_text(json.dumps(baseline, indent=1), encoding="utf-8")


def main() -> None:
    recipe = hashlib.sha256(PINS.read_bytes() + Path(__file__).read_bytes()).hexdigest()
    stamp = VENDOR / ".recipe"
    if stamp.exists() and stamp.read_text(encoding="ascii") == recipe:
        return
    print("Bundling libraries")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "vendor"
        build(folder)
        shutil.rmtree(VENDOR, ignore_errors=True)
        shutil.move(folder, VENDOR)
    record_false_alarms()
    stamp.write_text(recipe, encoding="ascii")


if __name__ == "__main__":
    main()
