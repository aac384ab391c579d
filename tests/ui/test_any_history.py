"""Whatever a person or the network does, in any order, these rules hold.

1. A row's values are those of its own site, by the settings in bf_run, from the flows in bf_hash.
2. A failure to get flows replaces no result. It is listed, and Retry takes it up.
3. The panel, legend and exports describe what the layer stores, or a mark says otherwise.
4. Nothing of the user's is overwritten or deleted unasked.
5. A product is what making it afresh would give, or it is marked as out of date.
"""

import dataclasses
import itertools
import os
from functools import cache

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from qgis.core import QgsLayoutItemMap, QgsPrintLayout
from qgis.PyQt.QtWidgets import QMessageBox

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run.config import RunConfig
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.topics.baseflow.methods import METHODS
from baseflow_mapper.core.topics.catalogue import FIELDS
from baseflow_mapper.gis import flow_sources
from baseflow_mapper.gis.compat import new_field
from baseflow_mapper.gis.export.results import Export
from baseflow_mapper.gis.home import flow_cache
from baseflow_mapper.gis.layers.set_aside import set_aside
from baseflow_mapper.gis.maps.caption import caption_of
from baseflow_mapper.gis.study.account import GAUGES, account_of, key_of
from baseflow_mapper.gis.study.judge import products_in
from baseflow_mapper.gis.study.kind import kind_of, kinds
from baseflow_mapper.gis.study.making import same_order
from baseflow_mapper.gis.study.order import Order
from tests.support.basins import circle
from tests.support.layers import add_gauge, column, id_of, in_layer, make_layer, on_disk
from tests.support.region_layers import REGION, box_layer, points_layer, region_layer
from tests.support.rivers import storms

SITES = [f"0100000{number}" for number in range(4)]
SETTINGS = [
    core.Settings(),
    core.Settings(method="lyne_hollick", unit="m3/s"),
    core.Settings(ukih_block_days=9, start="2000-11-01"),
]
COMPARED = ("bfi", "bfi_method", "q_mean", "n_days", "pct_low", "bf_hash")
EDITS = ("delete", "add", "change site", "save", "roll back")
sites, numbers = st.sampled_from(SITES), st.integers(0, 7)


@cache
def flow_of(site, version):
    """Each version doubles the one before, which changes no BFI."""
    return storms(150, SITES.index(site)) * 2**version


@cache
def result_of(site, version, chosen):
    attributes = core.analyse(
        core.FlowRecord(site, flow_of(site, version), "ft3/s"), chosen
    ).attributes
    return {name: attributes[name] for name in COMPARED}


def has_result(row):
    return row.get("bf_hash") is not None


def results_in(row):
    return {name: value for name, value in row.items() if name in FIELDS and value is not None}


def own_in(row):
    return row["gage"], row.get("Q95")


class Study(RuleBasedStateMachine):
    """Each feature has a name of its own, by which it is known whatever its id."""

    def __init__(self, kind, folder, parts):
        super().__init__()
        self.kind, self.folder = kind, folder
        vars(self).update(parts)
        self.control = self.bench.control
        self.names = (f"gauge {number}" for number in itertools.count())
        self.versions, self.failing = dict.fromkeys(SITES, 0), set()

    @initialize(source=st.sampled_from(["usgs", "files"]), editing=st.booleans())
    def begin(self, source, editing):
        self.project.clear()
        (self.folder / "flows").mkdir(parents=True)
        self.source = RunConfig(
            site_field="gage",
            source=source,
            path=str(self.folder / "flows") if source == "files" else "",
        )
        self.publish()
        self.layer = make_layer(self.folder, self.kind, [])
        self.layer.startEditing()
        for site in (*SITES, SITES[0]):
            add_gauge(self.layer, site, next(self.names))
        assert self.layer.commitChanges(not editing)
        self.choose(SETTINGS[0])

    def teardown(self):
        self.gate.open()
        self.project.clear()
        self.settle()

    def rows(self):
        return {row["name"]: row for row in in_layer(self.layer)}

    def publish(self):
        flow_cache().clear()
        self.usgs.series.clear()
        failing = set(self.failing)
        self.usgs.fault = lambda r: r.collection == "daily" and failing & set(r.sites) and 503
        for site, version in self.versions.items():
            self.usgs.add(site, flow_of(site, version), area=None)
            path = self.folder / "flows" / f"{site}.csv"
            flow_of(site, version).rename("flow (cfs)").to_csv(path)
            if site in failing:
                path.write_text("date,flow\n2020-13-45,3", "utf-8")

    @rule(chosen=st.sampled_from(SETTINGS))
    def choose(self, chosen):
        self.control.show_config(dataclasses.replace(self.source, settings=chosen))
        self.control.edited.emit()

    @rule(failing=st.sets(sites, max_size=2))
    def outage(self, failing):
        self.failing = failing
        self.publish()

    @rule(site=sites)
    def revise_flows(self, site):
        self.versions[site] += 1
        self.publish()

    @rule(edit=st.sampled_from(EDITS), number=numbers, site=sites, save=st.booleans())
    def edit(self, edit, number, site, save):
        layer, ids = self.layer, sorted(self.layer.allFeatureIds())
        if layer.subsetString() and not layer.isEditable():
            return
        layer.startEditing()
        if edit == "delete" and len(ids) > 2:
            layer.deleteFeature(ids[number % len(ids)])
        elif edit == "add":
            add_gauge(layer, site, next(self.names))
        elif edit == "change site":
            layer.changeAttributeValue(ids[number % len(ids)], layer.fields().indexOf("gage"), site)
        if edit == "roll back":
            layer.rollBack()
        elif save or edit == "save":
            assert layer.commitChanges(), layer.commitErrors()

    @precondition(lambda self: self.layer.isEditable())
    @rule(is_redo=st.booleans())
    def undo(self, is_redo):
        self.layer.undoStack().redo() if is_redo else self.layer.undoStack().undo()

    @precondition(lambda self: not self.layer.isEditable())
    @rule(hidden=st.none() | sites)
    def set_filter(self, hidden):
        assert self.layer.setSubsetString(f"gage <> '{hidden}'" if hidden else "")

    @precondition(lambda self: not self.layer.isEditable() and "q95" in self.layer.fields().names())
    @rule()
    def make_own_q95(self):
        layer = self.layer
        layer.dataProvider().deleteAttributes([layer.fields().indexOf("q95")])
        layer.dataProvider().addAttributes([new_field("Q95", float)])
        layer.updateFields()
        own = {layer.fields().indexOf("Q95"): 7.0}
        layer.dataProvider().changeAttributeValues(dict.fromkeys(layer.allFeatureIds(), own))

    @precondition(lambda self: self.kind != "memory" and not self.layer.isEditable())
    @rule(save=st.booleans())
    def reopen(self, save):
        path = self.folder / "study.qgz"
        if save or not path.exists():
            assert self.project.write(str(path))
        assert self.project.read(str(path))
        self.layer = self.control.layer

    @rule(
        picks=st.none() | st.sets(numbers, min_size=1),
        may_replace=st.booleans(),
        through=st.integers(0, 2),
        meanwhile=st.sampled_from(
            [None, "cancel", "delete", "delete", "add", "change site", "save"]
        ),
        number=numbers,
        site=sites,
    )
    def run(self, picks, may_replace, through, meanwhile, number, site):
        before, form = self.rows(), self.control.config()
        if not before:
            return
        picked = {list(before)[n % len(before)] for n in picks} if picks else set(before)
        self.layer.selectByIds([id_of(self.layer, name, "name") for name in picked])
        self.control.gauges.set_scope("picked" if picks else "all")
        roles = QMessageBox.ButtonRole
        self.bench.runs._ask_about = lambda *_: (
            roles.DestructiveRole if may_replace else roles.RejectRole
        )
        is_refused = "Q95" in self.layer.fields().names() and not may_replace
        was_editing, steps = self.layer.isEditable(), self.layer.undoStack().index()

        self.start_and_hold(through)
        is_cancelled = meanwhile == "cancel"
        if is_cancelled:
            self.control.cancel_button.click()
        elif meanwhile:
            self.edit(meanwhile, number, site, save=True)
        edited = self.rows()
        self.gate.open()
        self.settle()

        after, listed = self.rows(), {row.name: row for row in self.control.results.entries}
        assert after.keys() == edited.keys()
        for name, row in after.items():
            is_replaced = may_replace and "Q95" not in row
            assert own_in(row) == own_in(edited[name]) or (
                is_replaced and row["gage"] == edited[name]["gage"]
            )
            old = before.get(name)
            if old is None or old["gage"] != row["gage"]:
                continue
            if name not in picked or is_refused:
                assert results_in(row) == results_in(old)
            elif row["gage"] in self.failing:
                assert not has_result(old) or results_in(row) == results_in(old)
                assert is_cancelled or listed[name].feature_id in self.control.results.failed_ids()
            elif not is_cancelled:
                new = result_of(row["gage"], self.versions[row["gage"]], form.settings)
                assert {key: row[key] for key in new} == pytest.approx(new)
                assert not listed[name].problem

        if was_editing and meanwhile in (None, "cancel") and after != before:
            assert self.layer.undoStack().index() == steps + 1
            self.layer.undoStack().undo()
            assert self.rows() == before
            self.layer.undoStack().redo()

    @precondition(lambda self: self.control.retry_button.isEnabled())
    @precondition(lambda self: "Q95" not in self.layer.fields().names())
    @rule()
    def retry_after_the_outage(self):
        self.outage(set())
        self.bench.runs._ask_about = lambda *_: QMessageBox.ButtonRole.DestructiveRole
        self.control.retry_button.click()
        self.settle()
        assert not self.control.results.failed_ids()

    @precondition(lambda self: any(map(has_result, self.rows().values())))
    @rule()
    def export(self):
        path = self.folder / "out.gpkg"
        Export(self.layer, path, ["daily"]).write(Monitor())
        gauges, daily = on_disk(path, "gauges"), on_disk(path, "daily")
        assert column(gauges, "bfi") == column(in_layer(self.layer), "bfi")
        left_out = "".join(
            row["value"] for row in on_disk(path, "about") if row["item"] == "left_out"
        )
        for row in filter(has_result, gauges):
            flows = [
                day["flow"]
                for day in daily
                if (day["site_no"], day.get("run")) == (row["site_no"], row.get("run"))
            ]
            if row["gage"] not in left_out:
                assert (len(flows), sum(flows) / len(flows)) == pytest.approx(
                    (row["n_days"], row["q_mean"])
                )
            elif flows and row["bf_site"] == row["gage"]:
                assert sum(flows) / len(flows) == pytest.approx(row["q_mean"])

    @invariant()
    def the_layer_is_true_and_is_described_truly(self):
        self.settle()
        results = {name: row for name, row in self.rows().items() if has_result(row)}
        listed = {row.name: row for row in self.control.results.entries if row.has_result}
        assert {name: row.bfi for name, row in listed.items()} == {
            name: row["bfi"] for name, row in results.items()
        }
        stored = {name: core.Settings.from_json(row["bf_run"]) for name, row in results.items()}
        for name, row in results.items():
            site = row["bf_site"]
            possible = [result_of(site, v, stored[name]) for v in range(self.versions[site] + 1)]
            assert {key: row[key] for key in COMPARED} in list(map(pytest.approx, possible))
            assert bool(listed[name].outdated) == (site != row["gage"])

        form = self.control.config().settings
        is_behind = any(stored[name] != form or listed[name].outdated for name in results)
        assert self.control.mismatch.isHidden() != is_behind
        if caption := results and caption_of(self.layer):
            methods = {METHODS[chosen["method"]].label for chosen in stored.values()}
            assert ("Mixed" in " ".join(caption)) == (len(set(stored.values())) > 1)
            assert all(label in caption[0] for label in methods)
        plotted = self.bench.plotter.analysis
        if plotted and self.bench.hydrograph.badge.text() == "Stored settings":
            row = self.layer.getFeature(self.bench.navigator.feature_id)
            assert (plotted.fingerprint, plotted.record.site_no) == (row["bf_hash"], row["gage"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gpkg", "shp", "memory"])
def test_the_four_rules_hold(
    kind, tmp_path, project, bench, usgs, gate, start_and_hold, settle, monkeypatch
):
    """BASEFLOW_MAPPER_HISTORIES sets how many are tried."""
    monkeypatch.setattr(flow_sources, "agency_connection", lambda *_: Connection(retries=0))
    parts = {
        "project": project,
        "bench": bench,
        "usgs": usgs,
        "gate": gate,
        "start_and_hold": start_and_hold,
        "settle": settle,
    }
    folders = (tmp_path / str(number) for number in itertools.count())
    run_state_machine_as_test(
        lambda: Study(kind, next(folders), parts),
        settings=settings(
            max_examples=int(os.environ.get("BASEFLOW_MAPPER_HISTORIES", "12")),
            stateful_step_count=25,
            phases=[Phase.generate],  # shrinking a history takes many minutes
        ),
    )


ENDS = {"START_1": "1990-10-01", "END_1": "1996-09-30", "START_2": "1996-10-01", "END_2": "2002"}
ORDERS = {
    "comparison": ({}, ENDS),
    "estimates": ({"PLACES": "places"}, {"FIELD": "bfi_lh"}),
    "surface": ({}, {"CELL_KM": 40}),
    "catchments": ({}, {}),
    "summary": ({"POLYGONS": "box"}, {"FIELD": "q_mean"}),
    "report": ({}, {}),
}
CHANGES = [
    {"method": "eckhardt"},
    {"method": "ukih"},
    {"lyne_hollick_alpha": 0.98},
    {"unit": "m3/s"},
    {"start": "1993-10-01"},
]


def substance(product):
    """All that a product shows, but for remarks on gauges that it left out."""
    if hasattr(product, "bands"):
        return product.bands.tobytes(), product.caption
    if hasattr(product, "rows"):
        names = product.account.columns
        kept = [n for n, name in enumerate(names) if name not in ("bf_run", "bf_fetched")]
        return sorted(str([row[n] for n in kept]) for row, _ in product.rows), product.caption
    report = product.contents
    return report.subject, report.summary, report.gauges, report.set_aside, report.methods


class Products(RuleBasedStateMachine):
    def __init__(self, folder, parts):
        super().__init__()
        self.folder, self.made = folder, {}
        vars(self).update(parts)

    @initialize(names=st.sets(st.sampled_from(sorted(ORDERS)), min_size=3, max_size=4))
    def begin(self, names):
        self.project.clear()
        self.folder.mkdir()
        self.project.setFileName(str(self.folder / "study.qgz"))
        self.bench.binding.adopt_new(*region_layer(self.folder))
        points_layer(REGION[["lat", "lon", "clay"]][:2], self.folder / "places.gpkg", "places")
        box_layer()
        self.run({}, None)
        for name in sorted(names):
            self.make(name, False)

    def teardown(self):
        self.project.clear()
        self.settle()

    def named(self, name):
        return next(iter(self.project.mapLayersByName(name)), None)

    def afresh(self, holder):
        return substance(kind_of(holder).work_for(same_order(holder, self.project))(Monitor()))

    @rule(name=st.sampled_from(sorted(ORDERS)), from_catchments=st.booleans())
    def make(self, name, from_catchments):
        others, values = ORDERS[name]
        basins = self.named("Catchments of region") if from_catchments else None
        layers = {GAUGES: self.named("region") if basins is None else basins}
        layers |= {parameter: self.named(layer) for parameter, layer in others.items()}
        self.bench.maker._open_layout = lambda name: None
        self.bench.maker.make(kinds()[name], Order(dict(values), layers))
        self.take_down()

    def take_down(self):
        """What each product showed when it was made."""
        self.settle()
        for holder in products_in(self.project):
            if account_of(holder).stamp not in self.made:
                self.made[account_of(holder).stamp] = self.afresh(holder)

    @rule(change=st.sampled_from(CHANGES), ids=st.none() | st.just([1, 2]))
    def run(self, change, ids):
        self.bench.control.settings.edit(change)
        self.bench.runs.run_on(ids)
        self.settle()

    @rule(number=st.integers(1, 2), reason=st.sampled_from([None, "Dam", "Ice"]))
    def put_aside(self, number, reason):
        set_aside(self.named("region"), {number: reason})

    @rule(subset=st.sampled_from(["", "bf_exclude IS NULL", "fid <> 3"]))
    def set_filter(self, subset):
        assert self.named("region").setSubsetString(subset)

    @rule(name=st.sampled_from(["region", "places"]), moves=st.booleans(), save=st.booleans())
    def edit(self, name, moves, save):
        layer = self.named(name)
        first = next(layer.getFeatures())
        layer.startEditing()
        if moves:
            layer.translateFeature(first.id(), 0.1, 0)
        else:
            layer.changeAttributeValue(
                first.id(), layer.fields().indexOf("clay"), first["clay"] + 1
            )
        self.nothing_is_wrong_in_silence()
        assert layer.commitChanges() if save else layer.rollBack()

    @rule()
    def reopen(self):
        assert self.project.write() and self.project.read()
        if not self.named("box").featureCount():
            self.project.removeMapLayer(self.named("box"))
            box_layer()

    @rule()
    def update_all(self):
        self.bench.messages.clear()
        self.bench.maker.update_all()
        self.take_down()
        assert "unexpected" not in self.iface.messages and "edits of" not in self.iface.messages
        assert not self.bench.study.stale_products() or "was not updated" in self.iface.messages

    @invariant()
    def nothing_is_wrong_in_silence(self):
        self.settle()
        stale = {key_of(holder) for holder, _ in self.bench.study.stale_products()}
        assert self.bench.control.stale.isHidden() != bool(stale)
        for holder in products_in(self.project):
            is_stale = key_of(holder) in stale
            if isinstance(holder, QgsPrintLayout):
                maps = [item for item in holder.items() if isinstance(item, QgsLayoutItemMap)]
                assert {item.isVisible() for item in maps} == {not is_stale}
            else:
                node = self.project.layerTreeRoot().findLayer(holder.id())
                assert len(self.iface.tree.indicators(node)) == is_stale
            assert is_stale or self.afresh(holder) == self.made[account_of(holder).stamp]


@pytest.mark.slow
def test_the_rule_of_products_holds(tmp_path, project, bench, iface, settle, nldi):
    for row in REGION.itertuples():
        nldi.outlines[row.site_no] = circle(row.lon, row.lat, row.area_km2)
    parts = {"project": project, "bench": bench, "iface": iface, "settle": settle}
    folders = (tmp_path / str(number) for number in itertools.count())
    run_state_machine_as_test(
        lambda: Products(next(folders), parts),
        settings=settings(
            max_examples=int(os.environ.get("BASEFLOW_MAPPER_HISTORIES", "4")),
            stateful_step_count=14,
            phases=[Phase.generate],
        ),
    )
