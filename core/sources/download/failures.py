"""Says why a request failed. It names no cause that the error does not establish."""

from __future__ import annotations

import json
import math
import ssl
from collections.abc import Iterator

from ....bundled import library
from ....i18n import tr
from ...errors import BaseflowError, CancelledError

_FAILURES_IN_AN_OUTAGE = 5


class ServiceError(BaseflowError):
    """`is_general`: asking for other gauges would fail in the same way."""

    def __init__(self, message: str, is_general: bool = True, status: int = 0) -> None:
        super().__init__(message)
        self.is_general, self.status = is_general, status


class SilenceError(ServiceError):
    def __init__(self, name: str, is_general: bool) -> None:
        text = tr("{0} did not answer in time. Run again later: finished gauges are kept.")
        super().__init__(text.format(name), is_general)


class PassingError(ServiceError):
    """The same request may well be answered a moment later."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message, False, status)


class NotDataError(Exception):
    """A reply that claims success and is no data, such as a sign-in page."""


class WrongReplyError(Exception):
    """A reply that must not be used. Its text says why, to follow a colon."""


class Outage:
    """Tells a service that is down from a gauge that fails."""

    def __init__(self) -> None:
        self._in_a_row = 0

    def answered(self) -> None:
        self._in_a_row = 0

    def is_shown_by(self, error: ServiceError) -> bool:
        self._in_a_row += 1
        return error.is_general or self._in_a_row >= _FAILURES_IN_AN_OUTAGE


def explained(error: BaseException, name: str) -> Exception:
    """For the user, about the service `name`."""
    causes = list(causes_of(error))
    if any(isinstance(cause, CancelledError) for cause in causes):
        return CancelledError()
    if wrong := next((cause for cause in causes if isinstance(cause, WrongReplyError)), None):
        text = tr("The reply from {0} was not used: {1}. Run again later, or update the plugin.")
        return ServiceError(text.format(name, wrong), is_general=False)
    if missing := next((cause for cause in causes if isinstance(cause, ImportError)), None):
        if "socks" in str(missing).lower():
            return ServiceError(tr("SOCKS proxies are not supported. Set an HTTP proxy instead."))
        text = tr("A library could not be loaded ({0}). Restart QGIS, or install the plugin again.")
        return ServiceError(text.format(missing))
    return _network_failure(causes, name)


def refusal(status: int, name: str, seconds_to_wait: float | None = None) -> ServiceError:
    if status == 429:
        sentences = (
            tr("The {0} limit on requests is used up.").format(name),
            tr("Run again in {0} minute(s) to carry on.").format(math.ceil(seconds_to_wait / 60))
            if seconds_to_wait
            else tr("Run again later to carry on."),
        )
        return ServiceError(" ".join(sentences))
    if status in (401, 403):
        text = tr(
            "The request was refused (HTTP {0}), by {1} or by your network. Run again later, "
            "or ask whoever runs the network."
        )
        return ServiceError(text.format(status, name), status=status)
    if status == 407:
        return ServiceError(tr("The proxy refused the request.") + " " + _network_advice())
    if status >= 500:
        text = tr("The {1} service failed (HTTP {0}). Run again later: finished gauges are kept.")
        return PassingError(text.format(status, name), status)
    text = tr("{1} rejected the request (HTTP {0}). Run again later, or update the plugin.")
    return ServiceError(text.format(status, name), False, status)


def causes_of(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _network_advice() -> str:
    return tr("Check the network, and the proxy under Settings › Options › Network.")


def _network_failure(causes: list[BaseException], name: str) -> ServiceError:
    httpx = library("httpx")

    def caused_by(*kinds: type) -> bool:
        return any(isinstance(cause, kinds) for cause in causes)

    if caused_by(httpx.ProxyError):
        return refusal(407, name)
    if caused_by(NotDataError, httpx.TooManyRedirects):
        text = tr(
            "The network sent something other than {0} data, perhaps a sign-in page or a notice "
            "of maintenance. Sign in with a browser, or run again later."
        )
        return ServiceError(text.format(name))
    if caused_by(ssl.SSLCertVerificationError):
        text = tr(
            "The server's certificate is not trusted. Add your organisation's authority under "
            "Settings › Options › Authentication."
        )
        return ServiceError(text)
    if caused_by(httpx.ConnectError, httpx.ConnectTimeout, httpx.UnsupportedProtocol):
        return ServiceError(tr("{0} could not be reached.").format(name) + " " + _network_advice())
    if caused_by(httpx.TransportError):
        text = tr("The connection to {0} was cut. Run again: finished gauges are kept.")
        return PassingError(text.format(name))
    if caused_by(json.JSONDecodeError, httpx.DecodingError):
        text = tr("The reply from {0} was cut short or damaged. Run again later.")
        return PassingError(text.format(name))
    text = tr("The reply from {0} could not be read ({1}). Run again later, or update the plugin.")
    return ServiceError(text.format(name, type(causes[-1]).__name__), is_general=False)
