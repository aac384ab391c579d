import base64

import pytest
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings

from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.run.settings import Settings
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.usgs.agency import USGS
from baseflow_mapper.gis import flow_sources, network
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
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
    assert network.agency_connection(USGS.server).proxy is None


def test_a_socks_proxy_is_explained(proxy, tmp_path, run_on):
    QgsSettings().setValue("proxy/proxyType", "Socks5Proxy")
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert "SOCKS" in saved_rows(run_on(make_layer(tmp_path, sites=SITES[:1])))[0]["bf_status"]


def test_the_key_is_encrypted_and_reaches_no_file(rivers, project, tmp_path, run_on):
    store = QgsApplication.authManager()
    assert store.setMasterPassword("for this test", True)
    network.store_api_key(" made-up-key ")
    try:
        assert network.agency_connection(USGS.server).api_key == "made-up-key"
        Export(run_on(make_layer(tmp_path)), tmp_path / "out.csv", ["annual"]).write(Monitor())
        assert project.write(str(tmp_path / "study.qgs"))
        for path in [*tmp_path.rglob("*.*"), store.authenticationDatabasePath()]:
            with open(path, "rb") as file:
                assert b"made-up-key" not in file.read()
    finally:
        network.store_api_key("")
    assert network.agency_connection(USGS.server).api_key is None


@pytest.mark.slow_except("export")
@pytest.mark.parametrize("work", ["compareperiods", "report", "export"])
def test_work_on_several_runs_waits_out_one_silence(
    work, rivers, usgs, tmp_path, run_on, process, feedback, monkeypatch
):
    layer = make_layer(tmp_path)
    for days, feature in enumerate(sorted(layer.allFeatureIds()), start=4):
        run_on(
            layer, RunConfig(site_field="gage", settings=Settings(ukih_block_days=days)), [feature]
        )
    flow_cache().clear()
    usgs.requests.clear()
    usgs.fault = lambda request: "hang"
    monkeypatch.setattr(flow_sources, "agency_connection", lambda *_: Connection(timeout=1))
    if work == "export":
        Export(layer, tmp_path / "out.gpkg", ["annual"]).write(Monitor())
    else:
        periods = {"START_1": 2001, "END_1": 2001, "START_2": 2002, "END_2": 2003}
        sheets = {"SHEETS": 1, "OUTPUT": str(tmp_path / "out.pdf")}
        process(work, feedback, INPUT=layer, **sheets if work == "report" else periods)
        assert "not answering" in feedback.said
    assert len(usgs.requests) == 2
