"""QGIS's proxy, certificates and authentication store, as plain values for a task."""

from __future__ import annotations

import dataclasses
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyQuery

from ..core.errors import BaseflowError
from ..core.sources.usgs.connection import Connection, service_url
from ..i18n import tr

_KEY_ENTRY = "baseflow_mapper/v1/usgs_api_key"


def has_api_key() -> bool:
    return bool(QgsApplication.authManager().existsAuthSetting(_KEY_ENTRY))


def store_api_key(key: str) -> None:
    """Encrypted under QGIS's master password. An empty key removes the stored one."""
    store = QgsApplication.authManager()
    if not key.strip():
        store.removeAuthSetting(_KEY_ENTRY)
    elif not store.storeAuthSetting(_KEY_ENTRY, key.strip(), True):
        raise BaseflowError(
            tr(
                "QGIS did not store the key. Enter its master password when asked, or set the "
                "environment variable API_USGS_PAT."
            )
        )


def usgs_connection(may_prompt: bool = True) -> Connection:
    """Call this on the main thread: reading the key may ask for the master password."""
    store = QgsApplication.authManager()
    can_unlock = store.masterPasswordIsSet() or (
        may_prompt and QgsApplication.platform() == "desktop"
    )
    key = store.authSetting(_KEY_ENTRY, "", True) if can_unlock and has_api_key() else None
    return dataclasses.replace(connection_to(service_url()), api_key=key or None)


def connection_to(url: str) -> Connection:
    """Without the key. Call this on the main thread."""
    store = QgsApplication.authManager()
    store.isDisabled()  # which starts the store: in qgis_process 3.40, its cache is empty till then
    trusted = store.trustedCaCertsCache()
    authorities = tuple(bytes(authority.toPem()).decode("ascii") for authority in trusted)
    return Connection(None, _proxy(url), authorities)


def _proxy(url: str) -> str | None:
    # QGIS's own factory knows the exclusions, the system proxy and stored credentials.
    factory = QgsNetworkAccessManager.instance().proxyFactory()
    for proxy in factory.queryProxy(QNetworkProxyQuery(QUrl(url)))[:1]:
        if proxy.hostName() and proxy.type() != QNetworkProxy.ProxyType.NoProxy:
            scheme = "socks5" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
            login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
            return f"{scheme}://{login if proxy.user() else ''}{proxy.hostName()}:{proxy.port()}"
    return None
