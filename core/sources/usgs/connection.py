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
from typing import Any, TypeVar

from .... import __version__
from ....bundled import library
from ....i18n import tr
from ...monitor import Monitor
from .failures import NotDataError, ServiceError, SilenceError, explained
from .watch import Watch

SERVICE_URL = "https://api.waterdata.usgs.gov"
USER_AGENT = f"BaseflowMapper/{__version__} (QGIS plugin)"
_API_VERSION = "v1"
_CONNECT_SECONDS = 10

T = TypeVar("T")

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

        def ask(watch: Watch) -> Any:
            with self._configured(watch, on_reply):
                request = getattr(_dataretrieval().waterdata, function)
                return request(convert_type=False, **arguments)[0]

        return self._watched(ask, monitor, bool(self.key))

    def get(self, url: str, query: dict[str, str], monitor: Monitor) -> tuple[int, bytes]:
        """A reply's status and body. It is for other services, so it never carries the key."""

        async def fetch(watch: Watch) -> Any:
            options = self._options(watch)
            async with library("httpx").AsyncClient(follow_redirects=True, **options) as client:
                return await client.get(url, params=query)

        reply = self._watched(lambda watch: asyncio.run(fetch(watch)), monitor, has_key=False)
        return reply.status_code, reply.content

    def _watched(self, ask: Callable[[Watch], T], monitor: Monitor, has_key: bool) -> T:
        if monitor.lost_time.is_too_much:
            raise SilenceError(is_general=True)
        watch = Watch(monitor, self.timeout)
        try:
            return ask(watch)
        except (Exception, asyncio.CancelledError) as error:
            problem = explained(error, has_key)
        finally:
            watch.end()
        monitor.checkpoint()
        if watch.has_given_up:
            problem = SilenceError(is_general=monitor.lost_time.is_too_much)
        # Raised out here so that it keeps no hold on the requests, which carry the key.
        raise problem

    def _options(self, watch: Watch) -> dict[str, Any]:
        return {
            # The watch does the rest: dataretrieval would answer a timeout by waiting again.
            "timeout": library("httpx").Timeout(None, connect=_CONNECT_SECONDS),
            "verify": self._trusted,
            "event_hooks": {
                "request": [_name_ourselves, watch.asked],
                "response": [watch.answered],
            },
        } | ({"proxy": self.proxy} if self.proxy else {})

    @contextmanager
    def _configured(self, watch: Watch, on_reply: Callable[[Any], None]) -> Iterator[None]:
        dataretrieval = _dataretrieval()

        async def after(response: Any) -> None:
            if response.status_code == 200 and b'"features"' not in await response.aread():
                raise NotDataError
            on_reply(response)

        http, options = library("dataretrieval.transport.http"), self._options(watch)
        options["event_hooks"]["request"].append(http.strip_api_key_from_untrusted_host_async)
        options["event_hooks"]["response"].append(after)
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


async def _name_ourselves(request: Any) -> None:
    request.headers["User-Agent"] = USER_AGENT
