"""The shape of the source tree, and the docs that are made from it."""

import ast
import graphlib
import re
import xml.etree.ElementTree as ElementTree
from collections import Counter

import pytest

from baseflow_mapper.core.sources.catalogue import SOURCES
from baseflow_mapper.core.sources.gauge import GAUGE_FIELDS
from baseflow_mapper.core.topics.catalogue import FIELDS, TABLES, TOPICS
from scripts.lib import reference, translations
from scripts.lib.package import own_sources
from tests.support.shared import ROOT

FORBIDDEN = {
    "core": r"qgis|PyQt|\.(gis|ui|plugin)\b",
    "core/analysis": r"\.core\.(declare\.(topic|tables)|topics|run)\b",
    "core/declare": r"\.core\.(topics|run)\b",
    "core/topics": r"\.core\.run\b",
    "gis": r"qgis\.(gui|utils|PyQt\.QtWidgets)|PyQt|\.(ui|plugin)\b",
    "ui/hydrograph/plots": r"qgis\.(core|gui)|PyQt|\.gis\b",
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


def test_no_imports_run_in_a_circle():
    """Those for type checking count too."""
    paths = {".".join(["", *p.relative_to(ROOT).with_suffix("").parts]): p for p in own_sources()}
    graph = {
        module: {one for name in imports(path) for one in (name, name.rpartition(".")[0])}
        & {*paths}
        for module, path in paths.items()
        if path.suffix == ".py"
    }
    assert ".core.run.settings" in graph[".core.run.config"]
    graphlib.TopologicalSorter(graph).prepare()


def test_packages_only_say_what_they_hold():
    for path in own_sources():
        if path.name == "__init__.py" and path.parent not in (ROOT, ROOT / "core"):
            tree = ast.parse(path.read_bytes())
            assert ast.get_docstring(tree) and len(tree.body) == 1, path


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in own_sources()
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_nothing_asks_which_source_it_is():
    names = "|".join(f'{name.upper()}|"{name}"' for name in SOURCES)
    asking = re.compile(rf"(source|kind|name) (==|!=|is|is not) ({names})|source in \(?({names})")
    assert asking.search("if config.source == USGS.name:")
    assert [path for path in own_sources() if asking.search(path.read_text("utf-8"))] == []


def test_the_wheel_lists_every_package_of_the_core():
    listed = re.findall(
        r'"baseflow_mapper\.(core[\w.]*)"', (ROOT / "pyproject.toml").read_text("utf-8")
    )
    folders = (path.parent.relative_to(ROOT) for path in (ROOT / "core").rglob("__init__.py"))
    assert sorted(listed) == sorted(".".join(folder.parts) for folder in folders)


def test_no_two_topics_claim_one_name():
    for claims in (
        lambda topic: [field.name for field in topic.fields],
        lambda topic: [*topic.tables],
        lambda topic: [*topic.groups],
        lambda topic: [
            *(p.name for p in (topic.switch, *topic.main_settings) if p),
            *(key for group in topic.groups.values() for key in group.keyed),
        ],
    ):
        names = [name for topic in TOPICS.values() for name in claims(topic)]
        assert len(set(names)) == len(names)


def test_field_names_fit_a_shapefile():
    for fields in (
        FIELDS.values(),
        GAUGE_FIELDS,
        *reference.REGIONAL_FIELDS.values(),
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
