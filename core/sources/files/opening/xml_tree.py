"""XML within limits. No entity is expanded, and no link or schema is followed."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder  # nosec B405: it parses nothing
from xml.parsers import expat

from .....i18n import tr
from ....monitor import Checkpoint
from ..options import FileError, NoFlowsError

MOST_BYTES = 60_000_000
MOST_MARKS = 3_000_000  # tags and attributes
MOST_DEPTH = 64


def refuse_entities(data: bytes) -> None:
    """A few lines of them can fill the memory, or name a file or an address."""
    if any("<!ENTITY".encode(coding) in data for coding in ("ascii", "utf-16-le")):
        text = tr("The XML declares entities, which are not read. Export the flows again as CSV.")
        raise FileError(text)


def xml_tree(data: bytes, checkpoint: Checkpoint) -> Element:
    """`data` is UTF-8. Names lose their prefixes, which each writer chooses for itself."""
    refuse_entities(data)
    if len(data) > MOST_BYTES or data.count(b"<") + data.count(b"=") > MOST_MARKS:
        text = tr(
            "The XML is over {0} MB, or has over {1:,} tags and attributes. Split it by gauge."
        )
        raise FileError(text.format(MOST_BYTES // 1_000_000, MOST_MARKS))
    builder, parser, open_tags = TreeBuilder(), expat.ParserCreate("utf-8"), list[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        checkpoint()
        open_tags.append(tag.rpartition(":")[2])
        if len(open_tags) > MOST_DEPTH:
            text = tr("The XML is nested over {0} deep. Export the flows again as CSV.")
            raise FileError(text.format(MOST_DEPTH))
        builder.start(open_tags[-1], {n.rpartition(":")[2]: v for n, v in attributes.items()})

    def refuse_doctype(*declared: Any) -> None:
        raise not_waterml()

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda tag: builder.end(open_tags.pop())
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        if b"<html" in data[:2000].lower():
            raise not_waterml() from None
        text = tr("The XML breaks off or is damaged at line {0}. Download it again.")
        raise FileError(text.format(error.lineno)) from None
    return builder.close()


def not_waterml() -> NoFlowsError:
    return NoFlowsError(
        tr(
            "This is a web page, or XML with a DOCTYPE or without WaterML values. Download the "
            "flows as CSV."
        )
    )
