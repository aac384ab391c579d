"""The rules of the QGIS plugin repository, and the wheel."""

import configparser
import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import baseflow_mapper
from scripts.lib import package
from tests.support.shared import ROOT


def run(*arguments, folder, **more):
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, encoding="utf-8", **more
    )


def test_contents(plugin_zip):
    names = zipfile.ZipFile(plugin_zip).namelist()
    assert {name.partition("/")[0] for name in names} == {"baseflow_mapper"}
    assert {
        f"baseflow_mapper/{name}" for name in ("__init__.py", "metadata.txt", "LICENSE")
    } <= set(names)
    unwanted = re.compile(
        r"\.(pyc|so|pyd|dll|exe|dylib)$|/(__pycache__|tests?|\.git|numpy|pandas)/"
    )
    assert not list(filter(unwanted.search, names))
    assert plugin_zip.stat().st_size < 25_000_000
    pins = re.findall(
        r"^(\w+)==", (ROOT / "scripts/requirements/bundled.txt").read_text("utf-8"), re.M
    )
    assert all(any(f"/licences/{pin}-" in name for name in names) for pin in pins)


def test_the_publisher_supplies_the_rest_of_the_metadata(tmp_path):
    built = package.build(tmp_path, dict.fromkeys(package.PUBLISHER_FIELDS, "100% theirs"))
    metadata = configparser.ConfigParser()
    metadata.read_string(zipfile.ZipFile(built).read("baseflow_mapper/metadata.txt").decode())
    general = metadata["general"]
    required = (
        "name",
        "description",
        "about",
        "version",
        "qgisMinimumVersion",
        *package.PUBLISHER_FIELDS,
    )
    assert all(general[key] for key in required)
    assert (general["author"], general["version"], general["qgisMaximumVersion"]) == (
        "100% theirs",
        baseflow_mapper.__version__,
        "4.99",
    )


@pytest.mark.slow
def test_bandit_finds_nothing(unpacked):
    report = json.loads(run("-m", "bandit", "-q", "-r", ".", "-f", "json", folder=unpacked).stdout)
    assert report["results"] == report["errors"] == []
    assert "./core/run/result.py" in report["metrics"]


@pytest.mark.slow
def test_detect_secrets_finds_nothing_beyond_the_bundled_libraries(unpacked):
    found = json.loads(
        run("-m", "detect_secrets", "scan", "--all-files", "--no-verify", folder=unpacked).stdout
    )["results"]
    found.pop(".secrets.baseline", None)
    assert found == json.loads((unpacked / ".secrets.baseline").read_text("utf-8"))["results"]
    assert all(name.startswith("_vendor/") for name in found)


@pytest.mark.slow
def test_the_wheel_runs_the_documented_example_without_qgis(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "_vendor", "*.egg-info")
    )
    run(
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--target",
        "site",
        str(source),
        folder=tmp_path,
        check=True,
    )
    example = "\n".join(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)
    )
    prelude = "import sys; sys.path.insert(0, 'site')\n"
    prelude += "sys.modules.update(qgis=None, PyQt5=None, osgeo=None)\n"
    done = run("-c", prelude + example + "print(core.__file__)", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("0.826")
    assert str(tmp_path / "site") in done.stdout
