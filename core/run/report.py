"""The methods paragraph, citations and settings that travel with an export."""

from __future__ import annotations

from ...i18n import tr
from ..topics.catalogue import TOPICS, settings_of, topics_on
from .config import AREA_UNITS, RunConfig


def about_config(config: RunConfig, retrieved: str) -> list[tuple[str, str]]:
    """Rows of item and value. `retrieved` is a date or a range of dates."""
    settings = config.settings
    names = topics_on(settings)
    topics = [TOPICS[name] for name in names]
    sentences = [_opening_sentence(config, retrieved)]
    if config.area_field:
        text = tr("Drainage areas were taken from the field {0}, in {1}, where it held one.")
        sentences.append(text.format(config.area_field, AREA_UNITS[config.area_unit]))
    sentences += [sentence for topic in topics for sentence in topic.sentences(settings)]
    citations = [citation for topic in topics for citation in topic.citations(settings)]
    citations += config.source_kind.citations
    return [
        ("methods", " ".join(sentences)),
        *(("citation", citation) for citation in dict.fromkeys(citations)),
        ("plugin_version", config.version),
        ("source", f"{config.source} {config.path}".strip()),
        ("retrieved", retrieved),
        ("bf_run", config.to_json()),
        *((key, "" if settings[key] is None else str(settings[key])) for key in settings_of(names)),
    ]


def _opening_sentence(config: RunConfig, retrieved: str) -> str:
    return tr(
        "Daily mean flows from {origin}{when} were analysed from {start} to {end} with "
        "Baseflow Mapper {version}."
    ).format(
        origin=config.source_kind.origin(config.path),
        when=" " + tr("(retrieved {0})").format(retrieved) if retrieved else "",
        start=config.settings["start"] or tr("the start of each record"),
        end=config.settings["end"] or tr("the end of each record"),
        version=config.version,
    )
