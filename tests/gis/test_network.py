import base64

import pytest
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.gis import network
from baseflow_mapper.gis.export.results import Export
from tests.support.layers import SITES, column, make_layer, saved_rows
from tests.support.standin import StandIn


@pytest.fixture
def proxy(rivers, usgs):
    """A second stand-in, set as QGIS's proxy, that answers in the service's place."""
    settings = QgsSettings()
    with StandIn() as server:
        server.series = usgs.series
        values = {
            "Enabled": True,
            "Type": "HttpProxy",
            "Host": "127.0.0.1",
            "Port": server.url.rpartition(":")[2],
            "User": "me",
            "Password": "p@ss:/",
        }
        for name, value in values.items():
            settings.setValue(f"proxy/proxy{name}", value)
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
        yield server
    settings.remove("proxy")
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()


def test_the_proxy_of_qgis_is_used(proxy, usgs, tmp_path, run_on):
    assert column(saved_rows(run_on(make_layer(tmp_path))), "bf_status") == ["ok"] * 3
    assert not usgs.requests
    assert proxy.requests[0].target.startswith(usgs.url)
    assert (
        proxy.requests[0].headers["Proxy-Authorization"]
        == "Basic " + base64.b64encode(b"me:p@ss:/").decode()
    )


def test_an_excluded_address_goes_direct(proxy, usgs):
    QgsSettings().setValue("proxy/noProxyUrls", [usgs.url])
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert network.usgs_connection().proxy is None


def test_a_socks_proxy_is_explained(proxy, tmp_path, run_on):
    QgsSettings().setValue("proxy/proxyType", "Socks5Proxy")
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert "SOCKS" in saved_rows(run_on(make_layer(tmp_path, sites=SITES[:1])))[0]["bf_status"]


def test_the_key_is_encrypted_and_reaches_no_file(rivers, project, tmp_path, run_on):
    store = QgsApplication.authManager()
    assert store.setMasterPassword("for this test", True)
    network.store_api_key(" made-up-key ")
    try:
        assert network.usgs_connection().key == "made-up-key"
        Export(run_on(make_layer(tmp_path)), tmp_path / "out.csv", ["annual"]).write(Monitor())
        assert project.write(str(tmp_path / "study.qgs"))
        for path in [*tmp_path.rglob("*.*"), store.authenticationDatabasePath()]:
            with open(path, "rb") as file:
                assert b"made-up-key" not in file.read()
    finally:
        network.store_api_key("")
    assert network.usgs_connection().key is None
