"""Says why a request failed. It names no cause that the error does not establish."""

from __future__ import annotations

import math
import ssl
from collections.abc import Iterator

from ....bundled import library
from ....i18n import tr
from ...errors import BaseflowError, CancelledError


class ServiceError(BaseflowError):
    """`is_general`: asking for other gauges would fail in the same way."""

    def __init__(self, message: str, is_general: bool = True) -> None:
        super().__init__(message)
        self.is_general = is_general


class TooMuchError(ServiceError):
    """A smaller request may be answered."""


class SilenceError(ServiceError):
    def __init__(self, is_general: bool) -> None:
        text = tr("USGS did not answer in time. Run again later: finished gauges are kept.")
        super().__init__(text, is_general)


class NotDataError(Exception):
    """A reply that claims success and holds no features, such as a sign-in page."""


def key_advice() -> str:
    return tr("A free USGS API key, entered in Options, may raise the limit.")


def explained(error: BaseException, has_key: bool) -> Exception:
    causes = list(_causes(error))
    if any(isinstance(cause, CancelledError) for cause in causes):
        return CancelledError()
    if status := next((code for c in causes if (code := getattr(c, "status_code", None))), 0):
        return _refusal(status, causes, has_key)
    if missing := next((cause for cause in causes if isinstance(cause, ImportError)), None):
        if "socks" in str(missing).lower():
            return ServiceError(tr("SOCKS proxies are not supported. Set an HTTP proxy instead."))
        text = tr("A library could not be loaded ({0}). Restart QGIS, or install the plugin again.")
        return ServiceError(text.format(missing))
    return _network_failure(causes)


def _network_advice() -> str:
    return tr("Check the network, and the proxy under Settings › Options › Network.")


def _refusal(status: int, causes: list[BaseException], has_key: bool) -> ServiceError:
    if status == 429:
        wait = next((wait for c in causes if (wait := getattr(c, "retry_after", None))), None)
        sentences = [
            tr("The USGS limit on requests is used up."),
            tr("Run again in {0} minute(s) to carry on.").format(math.ceil(wait / 60))
            if wait
            else tr("Run again later to carry on."),
        ]
        return ServiceError(" ".join(sentences if has_key else [*sentences, key_advice()]))
    if status in (401, 403):
        text = (
            tr("USGS refused the request (HTTP {0}). The API key in Options may be at fault.")
            if has_key
            else tr(
                "The request was refused (HTTP {0}), by USGS or by your network. Run again later, "
                "or ask whoever runs the network."
            )
        )
        # USGS also answers so to a query that is too large.
        return (TooMuchError if status == 403 else ServiceError)(text.format(status))
    if status == 407:
        return ServiceError(tr("The proxy refused the request.") + " " + _network_advice())
    if status >= 500:
        text = tr("The USGS service failed (HTTP {0}). Run again later: finished gauges are kept.")
        return ServiceError(text.format(status), is_general=False)
    if any("long running query" in str(cause).lower() for cause in causes):
        text = tr("USGS cancelled the query for taking too long. Ask for less, or run again later.")
        return TooMuchError(text, is_general=False)
    text = tr("USGS rejected the request (HTTP {0}). Run again later, or update the plugin.")
    return ServiceError(text.format(status), is_general=False)


def _network_failure(causes: list[BaseException]) -> ServiceError:
    httpx = library("httpx")

    def caused_by(*kinds: type) -> bool:
        return any(isinstance(cause, kinds) for cause in causes)

    if caused_by(httpx.ProxyError):
        return ServiceError(tr("The proxy refused the request.") + " " + _network_advice())
    if caused_by(NotDataError, httpx.TooManyRedirects):
        text = tr(
            "The network sent something other than USGS data, perhaps a sign-in page. Sign in "
            "with a browser, then run again."
        )
        return ServiceError(text)
    if caused_by(ssl.SSLCertVerificationError):
        text = tr(
            "The server's certificate is not trusted. Add your organisation's authority under "
            "Settings › Options › Authentication."
        )
        return ServiceError(text)
    if caused_by(httpx.ConnectError, httpx.ConnectTimeout, httpx.UnsupportedProtocol):
        return ServiceError(tr("USGS could not be reached.") + " " + _network_advice())
    if caused_by(httpx.TransportError):
        text = tr("The connection to USGS was cut. Run again: finished gauges are kept.")
        return ServiceError(text, is_general=False)
    text = tr("The reply from USGS could not be read ({0}). Run again later, or update the plugin.")
    return ServiceError(text.format(type(causes[-1]).__name__), is_general=False)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__
