"""Build the plugin's zip."""

from __future__ import annotations

import argparse
import configparser
import io
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = "baseflow_mapper"
PUBLISHER_FIELDS = ("author", "email", "homepage", "repository", "tracker")
_FOLDERS = ("core", "gis", "ui", "resources", "docs", "_vendor")
# The plugin repository accepts this for code that is bundled rather than the plugin's own.
_BANDIT = "[bandit]\nexclude = */_vendor/*\n"


def shipped_files() -> Iterator[Path]:
    yield from (*ROOT.glob("*.py"), ROOT / "LICENSE", ROOT / "README.md")
    for folder in _FOLDERS:
        for path in (ROOT / folder).rglob("*"):
            is_hidden = any(
                part.startswith((".", "__pycache__")) for part in path.relative_to(ROOT).parts
            )
            if path.is_file() and not is_hidden:
                yield path


def own_sources() -> list[Path]:
    return sorted(p for p in shipped_files() if p.suffix == ".py" and "_vendor" not in p.parts)


def build(folder: Path = ROOT / "dist", publisher: Mapping[str, str] | None = None) -> Path:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.optionxform = str  # type: ignore[assignment,method-assign]
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    metadata["general"].update(
        {key: value.replace("%", "%%") for key, value in (publisher or {}).items()}
    )
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)

    contents = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in shipped_files()}
    contents |= {"metadata.txt": text.getvalue().encode(), ".bandit": _BANDIT.encode()}
    contents[".secrets.baseline"] = (ROOT / "_vendor" / ".secrets.baseline").read_bytes()
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PACKAGE}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for name in sorted(contents):
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name}")  # undated, so that builds repeat exactly
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, contents[name], zipfile.ZIP_DEFLATED)
    return target


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/package",
        description="Build the zip. The QGIS plugin repository needs all five options.",
    )
    for field in PUBLISHER_FIELDS:
        parser.add_argument(f"--{field}")
    given = {field: value for field, value in vars(parser.parse_args()).items() if value}
    print(build(publisher=given).relative_to(ROOT))
    if missing := [f"--{field}" for field in PUBLISHER_FIELDS if field not in given]:
        print("It installs from ZIP. To publish it, also give", ", ".join(missing))


if __name__ == "__main__":
    main()
