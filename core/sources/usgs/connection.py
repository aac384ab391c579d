"""Runs `dataretrieval` with our proxy, certificates and cancellation."""

from __future__ import annotations

import asyncio
import contextvars
import os
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from ....bundled import library
from ....i18n import tr
from ...monitor import Monitor
from .failures import NotDataError, ServiceError, explained

SERVICE_URL = "https://api.waterdata.usgs.gov"
_WATCH_SECONDS = 0.05
_API_VERSION = "v1"

_client_options: contextvars.ContextVar[dict[str, Any]] = contextvars.ContextVar("client_options")


def service_url() -> str:
    return os.environ.get("BASEFLOW_MAPPER_USGS_URL", "").rstrip("/") or SERVICE_URL


@dataclass(frozen=True)
class Connection:
    api_key: str | None = field(default=None, repr=False)
    proxy: str | None = field(default=None, repr=False)  # may hold a password
    certificates: tuple[str, ...] = field(default=(), repr=False)  # further authorities, as PEM
    timeout: float = 180.0  # the server takes a minute to give up on a query
    retries: int = 2  # each one spends quota

    @property
    def key(self) -> str | None:
        return (self.api_key or os.environ.get("API_USGS_PAT", "")).strip() or None

    def call(
        self, function: str, monitor: Monitor, on_reply: Callable[[Any], None], **arguments: Any
    ) -> Any:
        """The frame that a `waterdata` function returns. Raises ServiceError or CancelledError."""
        if self.key and not (self.key.isascii() and self.key.isprintable()):
            raise ServiceError(tr("The USGS API key holds stray characters. Enter it again."))
        try:
            with self.configured(monitor, on_reply):
                return getattr(_dataretrieval().waterdata, function)(
                    convert_type=False, **arguments
                )[0]
        except (Exception, asyncio.CancelledError) as error:
            problem = explained(error, bool(self.key), self.timeout)
        monitor.checkpoint()
        # Raised out here so that it keeps no hold on the requests, which carry the key.
        raise problem

    def get(self, url: str, query: dict[str, str], monitor: Monitor) -> tuple[int, bytes]:
        """A reply's status and body. It is for other services, so it never carries the key."""
        httpx = library("httpx")

        async def fetch() -> Any:
            _drop_when_cancelled(asyncio.current_task(), monitor)
            async with httpx.AsyncClient(follow_redirects=True, **self._transport()) as client:
                return await client.get(url, params=query)

        try:
            reply = asyncio.run(fetch())
        except (Exception, asyncio.CancelledError) as error:
            monitor.checkpoint()
            raise explained(error, False, self.timeout) from None
        return reply.status_code, reply.content

    def _transport(self) -> dict[str, Any]:
        timeout = library("httpx").Timeout(self.timeout, connect=min(self.timeout, 10))
        return {"timeout": timeout, "verify": self._trusted} | (
            {"proxy": self.proxy} if self.proxy else {}
        )

    @contextmanager
    def configured(self, monitor: Monitor, on_reply: Callable[[Any], None]) -> Iterator[None]:
        dataretrieval = _dataretrieval()

        async def before(request: Any) -> None:
            monitor.checkpoint()
            _drop_when_cancelled(asyncio.current_task(), monitor)

        async def after(response: Any) -> None:
            if response.status_code == 200 and b'"features"' not in await response.aread():
                raise NotDataError
            on_reply(response)

        keep_key_home = library(
            "dataretrieval.transport.http"
        ).strip_api_key_from_untrusted_host_async
        hooks = {"request": [keep_key_home, before], "response": [after]}
        options = self._transport() | {"event_hooks": hooks}
        token = _client_options.set(options)
        try:
            with dataretrieval.configure(
                dataretrieval.Configuration(api_key=self.key, progress=False),
                dataretrieval.waterdata.WaterdataConfiguration(
                    base_url=service_url(), api_version=_API_VERSION, retries=self.retries
                ),
            ):
                yield
        finally:
            _client_options.reset(token)

    @cached_property
    def _trusted(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        # Python 3.13 turns on checks of form that company authorities fail, and QGIS does not make.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        context.load_verify_locations(library("certifi").where())
        for certificate in self.certificates:
            with suppress(ssl.SSLError):  # one that OpenSSL cannot read must not block the rest
                context.load_verify_locations(cadata=certificate)
        return context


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
