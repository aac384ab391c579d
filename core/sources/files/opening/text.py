"""From bytes in any encoding to UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from typing import IO

from .....i18n import tr
from ....monitor import Checkpoint
from ..options import AmbiguousFileError, FileError, NoFlowsError
from .sheet import normalised

LARGEST_FILE_BYTES = 250_000_000
_BYTES_AT_ONCE = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(size: int) -> None:
    if size > LARGEST_FILE_BYTES:
        text = tr("The file holds more than {0} MB. Split it, for example by gauge.")
        raise FileError(text.format(LARGEST_FILE_BYTES // 1_000_000))


def read_text(
    stream: IO[bytes], encoding: str | None, checkpoint: Checkpoint
) -> tuple[bytes, bool]:
    """The text, and whether its encoding is a guess."""
    try:
        return _as_utf8(stream, encoding or _marked(stream), "strict", checkpoint), False
    except (UnicodeError, LookupError, TypeError):  # the last is that of a codec such as hex
        if encoding:
            problem = tr("The file is not text in '{0}'.").format(encoding)
            raise AmbiguousFileError(problem, "encoding") from None
    # Dates and numbers are alike in every legacy code page; only names can come out wrong.
    foreign = broken = 0
    for text in _decoded(stream, "utf-8", "replace", checkpoint):
        foreign += len(text) - len(text.encode("ascii", "ignore"))
        broken += text.count("\ufffd")
    guess = "utf-8" if foreign > 2 * broken else "cp1252"
    return _as_utf8(stream, guess, "replace", checkpoint), True


def _marked(stream: IO[bytes]) -> str:
    stream.seek(0)
    head = stream.read(2000)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def _decoded(
    stream: IO[bytes], encoding: str, errors: str, checkpoint: Checkpoint
) -> Iterator[str]:
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    while data := stream.read(_BYTES_AT_ONCE):
        checkpoint()
        check_size(stream.tell())
        yield decoder.decode(data)
    yield decoder.decode(b"", final=True)


def _as_utf8(stream: IO[bytes], encoding: str, errors: str, checkpoint: Checkpoint) -> bytes:
    parts, held, nulls = [], "", 0
    for decoded in _decoded(stream, encoding, errors, checkpoint):
        text = held + decoded
        if "\x00" in text:
            nulls += text.rstrip("\x00").count("\x00")
            text = text.replace("\x00", "")
        whole = text.rstrip("\r")  # the rest of a line end may come with the next part
        held = text[len(whole) :]
        if "\r" in whole:
            whole = whole.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        parts.append(normalised(whole).replace("\x1a", "").encode(errors="replace"))
    if nulls > sum(map(len, parts)) / 200 + 2:
        raise NoFlowsError(tr("This is not a text file. Save the flows as CSV or .xlsx."))
    is_ended = next(filter(None, reversed(parts)), b"").endswith(b"\n")
    return b"".join([*parts, b"" if is_ended else b"\n"])
