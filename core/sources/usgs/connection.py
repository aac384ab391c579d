"""Runs `dataretrieval` with our proxy, certificates and cancellation, and explains its failures."""

from __future__ import annotations

import asyncio
import contextvars
import math
import os
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from ....bundled import library
from ....i18n import tr
from ...errors import BaseflowError, CancelledError
from ...monitor import Monitor

SERVICE_URL = "https://api.waterdata.usgs.gov"
_WATCH_SECONDS = 0.05
_HOURLY_QUOTA = {False: 50, True: 1000}  # by whether there is a key

_client_options: contextvars.ContextVar[dict[str, Any]] = contextvars.ContextVar("client_options")


class ServiceError(BaseflowError):
    """`is_general`: asking for other gauges would fail in the same way."""

    def __init__(self, message: str, is_general: bool = True) -> None:
        super().__init__(message)
        self.is_general = is_general


class _NotDataError(Exception):
    """A reply that claims success and holds no features, such as a sign-in page."""


def service_url() -> str:
    return os.environ.get("BASEFLOW_MAPPER_USGS_URL", "").rstrip("/") or SERVICE_URL


@dataclass(frozen=True)
class Connection:
    api_key: str | None = field(default=None, repr=False)
    proxy: str | None = field(default=None, repr=False)  # may hold a password
    certificates: tuple[str, ...] = field(default=(), repr=False)  # further authorities, as PEM
    timeout: float = 60.0
    retries: int = 2  # each one spends quota

    @property
    def key(self) -> str | None:
        return (self.api_key or os.environ.get("API_USGS_PAT", "")).strip() or None

    @property
    def hourly_quota(self) -> int:
        return _HOURLY_QUOTA[bool(self.key)]

    def call(
        self, function: str, monitor: Monitor, on_request: Callable[[], None], **arguments: Any
    ) -> Any:
        """The frame that a `waterdata` function returns. Raises ServiceError or CancelledError."""
        if self.key and not (self.key.isascii() and self.key.isprintable()):
            raise ServiceError(tr("The USGS API key holds stray characters. Enter it again."))
        try:
            with self.configured(monitor, on_request):
                return getattr(_dataretrieval().waterdata, function)(
                    convert_type=False, **arguments
                )[0]
        except (Exception, asyncio.CancelledError) as error:
            problem = self._explain(list(_causes(error)))
        monitor.checkpoint()
        # Raised out here so that it keeps no hold on the requests, which carry the key.
        raise problem

    @contextmanager
    def configured(self, monitor: Monitor, on_request: Callable[[], None]) -> Iterator[None]:
        dataretrieval, httpx = _dataretrieval(), library("httpx")

        async def before(request: Any) -> None:
            monitor.checkpoint()
            on_request()
            _drop_when_cancelled(asyncio.current_task(), monitor)

        async def after(response: Any) -> None:
            if response.status_code == 200 and b'"features"' not in await response.aread():
                raise _NotDataError

        keep_key_home = library(
            "dataretrieval.transport.http"
        ).strip_api_key_from_untrusted_host_async
        options = {
            "timeout": httpx.Timeout(self.timeout, connect=min(self.timeout, 10)),
            "verify": self._trusted,
            "event_hooks": {"request": [keep_key_home, before], "response": [after]},
        } | ({"proxy": self.proxy} if self.proxy else {})
        token = _client_options.set(options)
        try:
            with dataretrieval.configure(
                dataretrieval.Configuration(api_key=self.key, progress=False),
                dataretrieval.waterdata.WaterdataConfiguration(
                    base_url=service_url(), retries=self.retries
                ),
            ):
                yield
        finally:
            _client_options.reset(token)

    @cached_property
    def _trusted(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        context.load_verify_locations(library("certifi").where())
        for certificate in self.certificates:
            with suppress(ssl.SSLError):  # one that OpenSSL cannot read must not block the rest
                context.load_verify_locations(cadata=certificate)
        return context

    def _explain(self, causes: list[BaseException]) -> Exception:
        httpx = library("httpx")

        def caused_by(*kinds: type) -> bool:
            return any(isinstance(cause, kinds) for cause in causes)

        status = next((code for c in causes if (code := getattr(c, "status_code", None))), 0)
        network = tr("Check the network, and the proxy under Settings › Options › Network.")
        if caused_by(CancelledError):
            return CancelledError()
        if status == 429:
            wait = next((wait for c in causes if (wait := getattr(c, "retry_after", None))), 3600)
            return ServiceError(self._quota_message(math.ceil(wait / 60)))
        if status in (401, 403):
            text = tr("USGS refused the request (HTTP {0}). Check the USGS API key in Options.")
            return ServiceError(text.format(status))
        if status == 407 or caused_by(httpx.ProxyError):
            return ServiceError(tr("The proxy refused the request.") + " " + network)
        if status >= 500:
            text = tr(
                "The USGS service failed (HTTP {0}). Run again later: finished gauges are kept."
            )
            return ServiceError(text.format(status), is_general=False)
        if status >= 400:
            text = tr(
                "USGS rejected the request (HTTP {0}). Check the site number, or update the plugin."
            )
            return ServiceError(text.format(status), is_general=False)
        if caused_by(_NotDataError, httpx.TooManyRedirects):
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
        if caused_by(ImportError):
            return ServiceError(tr("SOCKS proxies are not supported. Set an HTTP proxy instead."))
        if caused_by(httpx.ConnectError, httpx.ConnectTimeout, httpx.UnsupportedProtocol):
            return ServiceError(tr("USGS could not be reached.") + " " + network)
        if caused_by(httpx.TimeoutException):
            text = tr(
                "USGS did not answer within {0:g} seconds. Run again later: finished gauges are "
                "kept."
            )
            return ServiceError(text.format(self.timeout))
        if caused_by(httpx.TransportError):
            text = tr("The connection to USGS was cut. Run again: finished gauges are kept.")
            return ServiceError(text, is_general=False)
        text = tr(
            "The reply from USGS could not be read ({0}). Run again later, or update the plugin."
        )
        return ServiceError(text.format(type(causes[-1]).__name__), is_general=False)

    def _quota_message(self, minutes: int) -> str:
        text = tr(
            "The USGS limit of about {quota} requests an hour is used up. Run again in {minutes} "
            "minute(s) to carry on."
        ).format(quota=self.hourly_quota, minutes=minutes)
        return text if self.key else text + " " + key_advice()


def key_advice() -> str:
    return tr("A free USGS API key, entered in Options, raises the limit to 1,000.")


@cache
def _dataretrieval() -> Any:
    """The library, with its HTTP client opened to our options, for which it has no setting."""
    fanout = library("dataretrieval.transport.fanout")
    open_client = fanout.open_async_client
    fanout.open_async_client = lambda **given: open_client(**given | _client_options.get({}))
    return library("dataretrieval")


def _drop_when_cancelled(request: asyncio.Task[Any] | None, monitor: Monitor) -> None:
    """Watches a request from its own event loop, so that a hanging one does not hold its thread."""
    if request is None or request.done():
        return
    if monitor.is_cancelled():
        request.cancel()
    else:
        request.get_loop().call_later(_WATCH_SECONDS, _drop_when_cancelled, request, monitor)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__
