import zipfile

import pytest

from scripts.lib.package import build


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def unpacked(plugin_zip, tmp_path_factory):
    """The plugin's folder, in a QGIS profile of its own."""
    plugins = tmp_path_factory.mktemp("qgis") / "profiles" / "default" / "python" / "plugins"
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(plugins)
    return plugins / "baseflow_mapper"
