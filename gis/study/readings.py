"""Takes down what a product read of a layer, and later says how the layer differs from that."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from ...core.declare.fields import EXCLUDE, RUN
from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.run.config import RunConfig
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..layers.contents import rows_by_run
from ..layers.features import value_of
from ..layers.in_use import sites_set_aside
from ..layers.stored_configs import digest
from .account import Reading
from .snapshot import Member, Snapshot, outline_text

_NEW_EACH_RUN = {"bf_fetched", RUN.name}  # they may differ where no figure does

RunText = Callable[[RunConfig], str]


def reading_of(
    layer: Snapshot,
    having: Sequence[str] | None,
    fields: Collection[str],
    run_text: RunText | None,
    monitor: Monitor,
) -> Reading:
    """`having` is as in Reading. With bf_exclude among `fields`, it takes down who is set aside."""
    members = layer.members(monitor) if having is None else layer.in_use(monitor)
    if having:
        members = [m for m in members if any(value_of(m.feature, n) is not None for n in having)]
    shapes = [hashlib.sha256(bytes(m.feature.geometry().asWkb())).hexdigest() for m in members]
    sites = [member.row.key for member in members]
    keys = [site or shape for site, shape in zip(sites, shapes, strict=True)]

    def digest_by_key(values: Iterable[str]) -> str:
        return _digest(f"{key} {value}" for key, value in zip(keys, values, strict=True))

    digests = {}
    for name in sorted(set(fields) - _NEW_EACH_RUN - {""}):
        monitor.checkpoint()
        if name == EXCLUDE.name and having is not None:
            aside = sites_set_aside(layer.rows(monitor))
            digests[name] = _digest(f"{row.key} {row.set_aside}" for row in aside)
        else:
            digests[name] = digest_by_key(_text(value_of(m.feature, name)) for m in members)
    configs = {id(m.row.config): m.row.config for m in members if m.row.config}
    texts = {key: run_text(config) for key, config in configs.items()} if run_text else {}
    runs = rows_by_run(member.row for member in members)
    return Reading(
        layer.layer_id,
        layer.name,
        layer.file,
        layer.table,
        _picked(layer, having is not None, monitor),
        None if having is None else list(having),
        len(members),
        _digest(sites),
        _digest([*map(" ".join, zip(sites, shapes, strict=True)), _anchor(members, shapes)]),
        digests,
        digest_by_key(texts.get(id(m.row.config), "") for m in members) if run_text else "",
        _settings_of(runs[0][0].config) if runs else "",
    )


def change_since(then: Reading, layer: Snapshot, run_text: RunText | None, monitor: Monitor) -> str:
    """Says how the layer differs from what was read of it. Empty if it does not."""
    now = reading_of(layer, then.having, then.fields, run_text, monitor)
    changed = [name for name, held in then.fields.items() if now.fields.get(name, held) != held]
    if now.sites != then.sites:
        settings = _other_settings(then, now) if then.having is not None else ""
        return _other_rows(then, now) + (" " + tr("They now have {0}.").format(settings)) * bool(
            settings
        )
    if now.shapes != then.shapes:
        return tr("A position or shape in '{0}' has changed.").format(layer.name)
    is_of_the_run = now.run != then.run or any(name in layer.reader.ours for name in changed)
    if is_of_the_run and (settings := _other_settings(then, now)):
        return tr("The gauges were run again with other settings ({0}).").format(settings)
    if changed == [EXCLUDE.name]:
        return tr("The gauges that are set aside, or the reasons, have changed.")
    if "bf_hash" in changed:
        return tr("The flows or the drainage area of a gauge have changed.")
    if changed:
        name = changed[0]
        label = FIELDS[name].label if name in layer.reader.ours else name
        return tr("'{0}' has changed in '{1}'.").format(label, layer.name)
    return tr("Some gauges were run again with other settings.") if is_of_the_run else ""


def results_digest(members: Iterable[Member]) -> str:
    """What release 1.1 took down of the gauges. It counted every row of a site."""
    rows = (m.row for m in members if m.row.has_result and (m.row.is_in_use or m.row.is_repeat))
    return digest(*sorted(f"{row.site} {row.bfi or 0:.9f} " for row in rows))


def _digest(texts: Iterable[str]) -> str:
    """The same in whatever order a provider gives its rows."""
    return digest(*(f"{text}\n" for text in sorted(texts)))


def _text(value: Any) -> str:
    """Without a number's last digits, which differ between computers."""
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def _anchor(members: Sequence[Member], shapes: Sequence[str]) -> str:
    """Where one of them lies on the globe, which changes if the layer is given another CRS."""
    position = members[shapes.index(min(shapes))].position if members else None
    return "{:.3f} {:.3f}".format(*position) if position else ""


def _picked(layer: Snapshot, are_gauges: bool, monitor: Monitor) -> list[Any] | None:
    """What will find the picked features again: their sites, or else their ids or outlines."""
    if layer.picked is None or any(isinstance(one, str) for one in layer.picked):
        return None if layer.picked is None else sorted(layer.picked)
    members = layer.members(monitor)
    sites = {member.row.key for member in members}
    outlines = {outline_text(member.feature.geometry()) for member in members}
    if are_gauges and all(sites):
        return sorted(sites)
    return sorted(layer.picked if layer.has_lasting_ids or not all(outlines) else outlines)


def _settings_of(config: RunConfig | None) -> str:
    """Without the path of its flows, which changes when the project is moved."""
    return RunConfig(config.settings).to_json() if config else ""


def _other_settings(then: Reading, now: Reading) -> str:
    try:
        before, after = (RunConfig.from_json(one.config) for one in (then, now))
    except BaseflowError:
        return ""
    return "; ".join(after.differences_from(before)[:3])


def _other_rows(then: Reading, now: Reading) -> str:
    if now.count == then.count:
        text = tr("'{2}' has other features now.")
        if then.having is not None:
            text = tr("Other gauges are in use now.")
    elif then.having is None:
        text = tr("'{2}' has {0:,} features now, and had {1:,}.")
    else:
        text = tr("{0:,} gauge(s) (is|are) in use now, where there were {1:,}.")
    return text.format(now.count, then.count, now.name)
