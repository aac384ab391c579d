"""What a layer stores, row by row. The panel and exports describe this and nothing else."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from ...core.daily.calendar import DAYS_PER_YEAR
from ...core.declare.fields import EXCLUDE, NOTES, OK, RESULT_SITE, RUN, SITE_NO, STATUS
from ...core.declare.topic import Values
from ...core.run.batch import Gauge
from ...core.run.config import RunConfig
from ...core.run.stored import EVIDENCE, is_same_value
from ...core.sources.credits import agency_behind
from ...core.sources.identity import agency_of, gauge_key
from ...core.sources.site_ids import is_same_site, site_text
from ...i18n import tr
from .failures import noted_failures, row_key
from .features import (
    agency_word_of,
    as_number,
    gauge_of,
    name_field,
    plain_request,
    set_aside_for,
    value_of,
)
from .ownership import our_fields
from .stored_configs import SIGNS_OF_A_RESULT, ConfigParser, has_result

_OF_A_ROW = (
    *(field.name for field in (SITE_NO, RUN, RESULT_SITE, NOTES, EXCLUDE)),
    *("bfi", "bf_area", "bf_source", "bf_quality", "bf_flags", "n_days", "pct_cover"),
    *SIGNS_OF_A_RESULT,
)


@dataclass(frozen=True, slots=True)
class StoredRow:
    feature_id: int
    site: str
    name: str
    has_result: bool
    config: RunConfig | None  # None if its bf_run cannot be read
    bfi: float | None
    status: str
    notes: str
    failure: str  # why the last run left this row as it was
    outdated: str  # why the result is no longer that of this feature
    set_aside: str  # and why
    quality: str
    flags: str
    years: float | None  # of flow
    cover: float | None
    gauge: Gauge | None
    fingerprint: str
    figure: float | None = None  # of the field that the reader was asked to show
    is_repeat: bool = False  # another row stands for its site
    agency: str = ""
    source: str = ""  # its bf_source, if that tells whom to credit

    @property
    def key(self) -> str:
        """Tells it from another agency's gauge with the same id."""
        return gauge_key(self.site, self.agency)

    @property
    def is_in_use(self) -> bool:
        """Once `in_use.Use` has marked it, since that takes the other rows to tell."""
        return not (self.set_aside or self.outdated or self.is_repeat)

    @property
    def problem(self) -> str:
        """What most needs saying, if anything."""
        if self.failure and self.has_result:
            return tr("Not updated: {0}").format(self.failure)
        return self.failure or self.outdated or ("" if self.status == OK else self.status)


class RowReader:
    """Make it on the main thread; a task can then use it."""

    def __init__(self, layer: QgsVectorLayer, site_field: str = "", figure: str = "") -> None:
        """`site_field` serves the rows whose own is not known. `figure` is a field to read too."""
        self._figure = figure
        self.configs, self.ours = ConfigParser(layer), our_fields(layer)
        self._site_field, self._name_field = site_field, name_field(layer.fields())
        self._failures = noted_failures(layer)
        # A column that was moved to the front is no longer written unasked, but is still shown.
        names, fields = layer.fields().names(), layer.fields()
        moved = names[: max(fields.lookupField(STATUS.name), 0)] if self.ours else []
        self._readable = self.ours | (set(moved) & {"bfi", NOTES.name})
        theirs = (name for name in names if name.lower() not in self.ours)
        self.request = plain_request(
            fields, (*_OF_A_ROW, figure, *theirs)
        )  # for all that `row` reads

    def is_untouched(self, feature: QgsFeature) -> bool:
        """Surely so, and far quicker to tell than to read its row. Most of a collection's are."""
        return not (self._failures or value_of(feature, STATUS.name) or value_of(feature, RUN.name))

    def row(self, feature: QgsFeature) -> StoredRow:
        text = self.value(feature, RUN.name)
        config = self.configs.if_readable(text)
        is_known = config is not None and feature.fieldNameIndex(config.site_field) >= 0
        site_field = config.site_field if config and is_known else self._site_field
        site, number = (site_text(value_of(feature, name)) for name in (site_field, SITE_NO.name))
        is_result, bfi = bool(self.ours) and has_result(feature), self.value(feature, "bfi")
        word = agency_word_of(feature)
        is_credited = config is not None and config.source_kind.names_suppliers
        return StoredRow(
            feature.id(),
            (number if is_same_site(number, site, loosely=True) else site) or "",
            str(value_of(feature, self._name_field) or ""),
            is_result,
            config,
            bfi if isinstance(bfi, float) else None,
            str(self.value(feature, STATUS.name) or ""),
            str(self.value(feature, NOTES.name) or ""),
            self._failures.get(row_key(Gauge(site, agency=word), value_of(feature, RUN.name)), "")
            if self._failures
            else "",
            self._why_outdated(feature, config) if is_result and config and is_known else "",
            set_aside_for(feature),
            str(self.value(feature, "bf_quality") or ""),
            str(self.value(feature, "bf_flags") or ""),
            days / DAYS_PER_YEAR
            if isinstance(days := self.value(feature, "n_days"), int)
            else None,
            cover if isinstance(cover := self.value(feature, "pct_cover"), float) else None,
            gauge_of(feature, config) if config and is_known else None,
            str(self.value(feature, "bf_hash") or ""),
            as_number(value_of(feature, self._figure), float) if self._figure else None,
            agency=agency_of(word, config.source if config else ""),
            source=str(self.value(feature, "bf_source") or "") if is_credited else "",
        )

    def value(self, feature: QgsFeature, name: str) -> Any:
        """None where the field is not ours."""
        return value_of(feature, name) if name in self._readable else None

    def evidence(self, feature: QgsFeature) -> Values:
        """What `is_made_from` needs."""
        return {name: value_of(feature, name) for name in EVIDENCE if name in self.ours}

    def _why_outdated(self, feature: QgsFeature, config: RunConfig) -> str:
        gauge = gauge_of(feature, config)
        analysed = site_text(
            self.value(feature, RESULT_SITE.name) or self.value(feature, SITE_NO.name)
        )
        if analysed and not is_same_site(analysed, gauge.site, loosely=True):
            return tr("The site id has changed: the stored result is that of site {0}.").format(
                analysed
            )
        asked = agency_behind(self.value(feature, "bf_source"))
        if (
            config.source_kind.downloads
            and asked
            and asked.name != agency_of(gauge.agency, config.source)
        ):
            text = tr("The agency has changed: the stored result is from {0}.")
            return text.format(asked.server.name)
        area = self.value(feature, "bf_area")
        if gauge.area_sqmi and "bf_area" in self.ours and not is_same_value(area, gauge.area_sqmi):
            return tr("The drainage area has changed since this result was made.")
        return ""


def rows_by_run(rows: Iterable[StoredRow]) -> list[list[StoredRow]]:
    """The results in groups that were made alike, the largest first."""
    by_config: dict[int, list[StoredRow]] = {}
    for row in rows:
        if row.has_result:
            by_config.setdefault(id(row.config), []).append(row)  # rows share their parsed config
    groups: list[list[StoredRow]] = []
    for same in by_config.values():
        config = same[0].config
        for group in groups:
            if config and group[0].config and not config.differences_from(group[0].config):
                group += same
                break
        else:
            groups.append(same)
    return sorted(groups, key=len, reverse=True)
