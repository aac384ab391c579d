"""QGIS's proxy, certificates and credentials, and the user's consent, as values for a task."""

from __future__ import annotations

import dataclasses
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyQuery

from ..core.errors import BaseflowError
from ..core.sources.download.client import Server
from ..core.sources.download.connection import Connection
from ..i18n import tr

_KEY_ENTRY = "baseflow_mapper/v1/usgs_api_key"
_TERMS_ENTRY = "baseflow_mapper/v1/accepted_terms/{0}"
_TERMS_OF_A_RUN = "baseflow_mapper/v1/terms_of_a_run/{0}"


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


def has_accepted_terms(server: Server, entry: str = _TERMS_ENTRY) -> bool:
    """True also where there are none. Terms at another address must be accepted afresh."""
    accepted = QgsSettings().value(entry.format(server.name), "", str)
    return server.terms is None or bool(accepted == server.terms.url)


def accept_terms(server: Server, entry: str = _TERMS_ENTRY) -> None:
    if server.terms:
        QgsSettings().setValue(entry.format(server.name), server.terms.url)


def agency_connection(
    server: Server, may_prompt: bool = True, accepts_terms: bool = False
) -> Connection:
    """Call this on the main thread: reading the key may ask for the master password.

    `accepts_terms` holds for this run, and for work that only reads a run's flows again, which is
    the work that may not prompt.
    """
    if accepts_terms:
        accept_terms(server, _TERMS_OF_A_RUN)
    accepts_terms |= not may_prompt and has_accepted_terms(server, _TERMS_OF_A_RUN)
    store = QgsApplication.authManager()
    can_unlock = store.masterPasswordIsSet() or (
        may_prompt and QgsApplication.platform() == "desktop"
    )
    has_key = server.takes_key and can_unlock and has_api_key()
    return dataclasses.replace(
        connection_to(server.url),
        api_key=(store.authSetting(_KEY_ENTRY, "", True) or None) if has_key else None,
        accepts_terms=accepts_terms or has_accepted_terms(server),
    )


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
