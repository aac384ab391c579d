"""The methods paragraph, citations and settings that travel with an export."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...i18n import tr
from ..sources.credits import agencies_behind, citations_of
from ..sources.download.agency import Agency
from ..topics.catalogue import TOPICS, settings_of, topics_on
from ..topics.quality.rules import QUALITIES, QUALITY_LABELS
from .config import AREA_UNITS, RunConfig

# What `in_brackets` adds to a sentence. A label may have brackets of its own.
_PARAMETERS = re.compile(r" \(((?:[^():]|\([^()]*\))+: (?:[^()]|\([^()]*\))*)\)")


@dataclass(frozen=True)
class MethodSection:
    heading: str
    text: str
    parameters: list[tuple[str, str]]  # each with its value


def about_config(
    config: RunConfig, retrieved: str, closing: Sequence[str] = (), sources: Collection[str] = ()
) -> list[tuple[str, str]]:
    """Rows of item and value. `retrieved` is a date or a range. `closing` ends the methods.

    `sources` are the gauges' values of bf_source.
    """
    settings = config.settings
    names = topics_on(settings)
    topics = [TOPICS[name] for name in names]
    sentences = [_opening_sentence(config, retrieved, sources)]
    if config.area_field:
        text = tr("Drainage areas were taken from the field {0}, in {1}, where it held one.")
        sentences.append(text.format(config.area_field, AREA_UNITS[config.area_unit]))
    sentences += [sentence for topic in topics for sentence in topic.sentences(settings)]
    citations = [citation for topic in topics for citation in topic.citations(settings)]
    agencies = _agencies(config, sources)
    citations += citations_of(sources, retrieved) or config.source_kind.citations(retrieved)
    source = " ".join(agency.name for agency in agencies) or f"{config.source} {config.path}"
    return [
        ("methods", " ".join([*sentences, *closing])),
        *(("citation", citation) for citation in dict.fromkeys(citations)),
        ("plugin_version", config.version),
        ("source", source.strip()),
        ("retrieved", retrieved),
        ("bf_run", config.to_json()),
        *((key, "" if settings[key] is None else str(settings[key])) for key in settings_of(names)),
    ]


def method_sections(
    config: RunConfig, retrieved: str, sources: Collection[str] = ()
) -> list[MethodSection]:
    """The methods under a heading for each topic, with the parameters listed apart."""
    sections: list[MethodSection] = []
    for name in topics_on(config.settings):
        topic = TOPICS[name]
        sentences = list(topic.sentences(config.settings))
        if not sections:
            sentences.insert(0, _opening_sentence(config, retrieved, sources))
        text = " ".join(sentences)
        listed = (part for found in _PARAMETERS.findall(text) for part in found.split("; "))
        parameters = [(label, value) for label, _, value in (p.partition(": ") for p in listed)]
        if text:
            sections.append(
                MethodSection(topic.label or name, _PARAMETERS.sub("", text), parameters)
            )
    return sections


def gauge_sentences(
    qualities: Counter[str], set_aside: Counter[str], total: int, is_part: bool
) -> list[str]:
    """How many gauges were left out and why, and how sound the others are."""
    sentences = [tr("No gauge was set aside.")]
    if set_aside:
        reasons = "; ".join(
            tr("{1} ({0:,})").format(count, why) for why, count in set_aside.most_common()
        )
        text = tr(
            "{0:,} of {1:,} gauges were set aside, and left out of class breaks and summaries: {2}."
        )
        sentences = [text.format(set_aside.total(), total, reasons)]
    if is_part:
        sentences.append(tr("This counts only the gauges that a filter or selection let through."))
    if graded := [f"{qualities[q]:,} {QUALITY_LABELS[q]}" for q in QUALITIES if qualities[q]]:
        graded += [tr("{0:,} not graded").format(qualities[""])] if qualities[""] else []
        sentences.append(tr("The quality of the gauges in use: {0}.").format(", ".join(graded)))
    return sentences


def _agencies(config: RunConfig, sources: Collection[str]) -> list[Agency]:
    return agencies_behind(sources) if config.source_kind.downloads else []


def _opening_sentence(config: RunConfig, retrieved: str, sources: Collection[str]) -> str:
    """With what there is to say of each agency's data."""
    agencies = _agencies(config, sources)
    origin = f" {tr('and')} ".join(agency.origin for agency in agencies)
    opening = tr(
        "Daily mean flows from {origin}{when} were analysed from {start} to {end} with "
        "Baseflow Mapper {version}."
    ).format(
        origin=origin or config.source_kind.origin(config.path),
        when=" " + tr("(retrieved {0})").format(retrieved) if retrieved else "",
        start=config.settings["start"] or tr("the start of each record"),
        end=config.settings["end"] or tr("the end of each record"),
        version=config.version,
    )
    return " ".join(filter(None, (opening, *(agency.method for agency in agencies))))
