"""The shape of the source tree, and the docs that are made from it."""

import ast
import re
import xml.etree.ElementTree as ElementTree

import pytest

from baseflow_mapper.core.fields import FIELDS, GAUGE_FIELDS, SUMMARY_FIELDS
from baseflow_mapper.core.tables import TABLES
from scripts.lib import reference, translations
from tests.support.shared import ROOT

FORBIDDEN = {
    "core": r"qgis|PyQt|\.(gis|ui|plugin)\b",
    "gis": r"qgis\.(gui|utils|PyQt\.QtWidgets)|PyQt|\.(ui|plugin)\b",
    "ui/plots": r"qgis\.(core|gui)|PyQt|\.gis\b",
    "ui": r"PyQt|\.plugin\b",
}


def imports(path):
    """Ours start with a dot and run from the package's root."""
    folders = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["", *folders[: len(folders) + 1 - node.level]] if node.level else []
            yield from (
                ".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names
            )


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_run_one_way(folder):
    names = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert ".i18n.tr" in names
    assert not [
        name
        for name in names
        if re.match(f"{FORBIDDEN[folder]}|baseflow_mapper|multiprocessing|scipy", name)
    ]


def test_field_names_fit_a_shapefile():
    for fields in (
        FIELDS.values(),
        GAUGE_FIELDS,
        SUMMARY_FIELDS,
        *(table.long_fields for table in TABLES.values()),
    ):
        names = [field.name for field in fields]
        assert len(set(names)) == len(names)
        assert all(re.fullmatch("[a-z][a-z0-9_]{0,9}", name) for name in names)


def test_the_reference_pages_are_current():
    for name, text in reference.pages().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "Run scripts/reference."


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_strings_can_be_collected_for_translation(tmp_path):
    translations.write_template(tmp_path / "strings.ts")
    sources = {source.text for source in ElementTree.parse(tmp_path / "strings.ts").iter("source")}
    assert {"Find gauges", "Every flow is zero, so there is no BFI."} <= sources
