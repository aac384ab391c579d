"""Makes requests with our name, proxy, certificates and cancellation."""

from __future__ import annotations

import asyncio
import ssl
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

from .... import __version__
from ....bundled import library
from ....i18n import tr
from ...monitor import Monitor
from .failures import SilenceError, WrongReplyError, explained
from .watch import Watch

USER_AGENT = f"BaseflowMapper/{__version__} (QGIS plugin)"
MOST_REPLY_BYTES = 64_000_000  # unpacked; the largest that we ask for has about a third of it
_CONNECT_SECONDS = 10

T = TypeVar("T")


@dataclass(frozen=True)
class Connection:
    """To one service."""

    api_key: str | None = field(default=None, repr=False)
    proxy: str | None = field(default=None, repr=False)  # may hold a password
    certificates: tuple[str, ...] = field(default=(), repr=False)  # further authorities, as PEM
    timeout: float = 180.0  # USGS takes a minute to give up on a query
    retries: int = 2  # each one spends quota
    accepts_terms: bool = False

    def get(
        self, name: str, url: str, query: Mapping[str, Any], monitor: Monitor, posts: bool = False
    ) -> Any:
        """The reply of the service `name`, whatever its status. It never carries the key.

        With `posts`, the query is sent as a form.
        """
        # Not every server takes a plus for a space.
        address = f"{url}?{urlencode(query, safe=',:/*', quote_via=quote)}"

        async def fetch(watch: Watch) -> Any:
            options = self.client_options(watch)
            async with library("httpx").AsyncClient(follow_redirects=True, **options) as client:
                return await (client.post(url, data=query) if posts else client.get(address))

        return self.watched(name, lambda watch: asyncio.run(fetch(watch)), monitor)

    def watched(
        self,
        name: str,
        ask: Callable[[Watch], T],
        monitor: Monitor,
        explain: Callable[[BaseException, str], Exception] = explained,
    ) -> T:
        """What `ask` gives. Raises ServiceError or CancelledError."""
        if monitor.lost_time[name].is_too_much:
            raise SilenceError(name, is_general=True)
        watch = Watch(name, monitor, self.timeout)
        try:
            return ask(watch)
        except (Exception, asyncio.CancelledError) as error:
            problem = explain(error, name)
        finally:
            watch.end()
        monitor.checkpoint()
        if watch.has_given_up:
            problem = SilenceError(name, is_general=monitor.lost_time[name].is_too_much)
        # Raised out here so that it keeps no hold on the requests, which carry the key.
        raise problem

    def client_options(self, watch: Watch) -> dict[str, Any]:
        """For an httpx.AsyncClient."""
        return {
            # The watch does the rest: dataretrieval would answer a timeout by waiting again.
            "timeout": library("httpx").Timeout(None, connect=_CONNECT_SECONDS),
            "verify": _trusting(tuple(self.certificates)),
            "event_hooks": {
                "request": [_name_ourselves, watch.asked],
                "response": [watch.answered, _read_within_limit],
            },
        } | ({"proxy": self.proxy} if self.proxy else {})


@lru_cache(maxsize=1)  # reading the authorities takes longer than many a request
def _trusting(certificates: tuple[str, ...]) -> ssl.SSLContext:
    context = ssl.create_default_context()
    # Python 3.13 turns on checks of form that company authorities fail, and QGIS does not make.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.load_verify_locations(library("certifi").where())
    for certificate in certificates:
        with suppress(ssl.SSLError):  # one that OpenSSL cannot read must not block the rest
            context.load_verify_locations(cadata=certificate)
    return context


async def _name_ourselves(request: Any) -> None:
    request.headers["User-Agent"] = USER_AGENT


async def _read_within_limit(reply: Any) -> None:
    """In place of httpx's own reading, which has no limit."""
    body = bytearray()
    async for part in reply.aiter_bytes():
        body += part
        if len(body) > MOST_REPLY_BYTES:
            raise WrongReplyError(tr("it is larger than {0:g} MB").format(MOST_REPLY_BYTES / 1e6))
    reply._content = bytes(body)
