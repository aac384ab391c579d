"""Runs `dataretrieval` on our connection, and explains the refusals that are USGS's own."""

from __future__ import annotations

import contextvars
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from ....bundled import library
from ....i18n import tr
from ...errors import CancelledError
from ..download.client import Client
from ..download.failures import NotDataError, ServiceError, causes_of, explained, refusal
from ..download.watch import Watch

_API_VERSION = "v1"

_client_options: contextvars.ContextVar[dict[str, Any]] = contextvars.ContextVar("client_options")


class TooMuchError(ServiceError):
    """A smaller request may be answered."""


def key_of(client: Client) -> str | None:
    return (client.connection.api_key or os.environ.get("API_USGS_PAT", "")).strip() or None


def key_advice() -> str:
    return tr("A free USGS API key, entered in Options, may raise the limit.")


def call(client: Client, function: str, on_reply: Callable[[Any], None], **arguments: Any) -> Any:
    """The frame that a `waterdata` function returns. Raises ServiceError or CancelledError."""
    if (key := key_of(client)) and not (key.isascii() and key.isprintable()):
        raise ServiceError(tr("The USGS API key holds stray characters. Enter it again."))

    def ask(watch: Watch) -> Any:
        with _configured(client, watch, on_reply):
            request = getattr(_dataretrieval().waterdata, function)
            return request(convert_type=False, **arguments)[0]

    explain = partial(_explained, has_key=bool(key))
    return client.connection.watched(client.server.name, ask, client.monitor, explain)


def _explained(error: BaseException, name: str, has_key: bool) -> Exception:
    causes = list(causes_of(error))
    status = next((code for cause in causes if (code := getattr(cause, "status_code", None))), 0)
    if not status or any(isinstance(cause, CancelledError) for cause in causes):
        return explained(error, name)
    wait = next((wait for cause in causes if (wait := getattr(cause, "retry_after", None))), None)
    usual = refusal(status, name, wait)
    if status == 429 and not has_key:
        return ServiceError(f"{usual} {key_advice()}")
    if status in (401, 403):
        text = tr("USGS refused the request (HTTP {0}). The API key in Options may be at fault.")
        # USGS also answers so to a query that is too large.
        kind = TooMuchError if status == 403 else ServiceError
        return kind(text.format(status) if has_key else str(usual))
    if status < 500 and any("long running query" in str(cause).lower() for cause in causes):
        text = tr("USGS cancelled the query for taking too long. Ask for less, or run again later.")
        return TooMuchError(text, is_general=False)
    return usual


@contextmanager
def _configured(client: Client, watch: Watch, on_reply: Callable[[Any], None]) -> Iterator[None]:
    dataretrieval, connection = _dataretrieval(), client.connection

    async def after(response: Any) -> None:
        if response.status_code == 200 and b'"features"' not in response.content:
            raise NotDataError
        on_reply(response)

    http, options = library("dataretrieval.transport.http"), connection.client_options(watch)
    options["event_hooks"]["request"].append(http.strip_api_key_from_untrusted_host_async)
    options["event_hooks"]["response"].append(after)
    token = _client_options.set(options)
    try:
        with dataretrieval.configure(
            dataretrieval.Configuration(api_key=key_of(client), progress=False),
            dataretrieval.waterdata.WaterdataConfiguration(
                base_url=client.server.url, api_version=_API_VERSION, retries=connection.retries
            ),
        ):
            yield
    finally:
        _client_options.reset(token)


@cache
def _dataretrieval() -> Any:
    """The library, with its HTTP client opened to our options, for which it has no setting."""
    fanout = library("dataretrieval.transport.fanout")
    open_client = fanout.open_async_client
    fanout.open_async_client = lambda **given: open_client(**given | _client_options.get({}))
    return library("dataretrieval")
