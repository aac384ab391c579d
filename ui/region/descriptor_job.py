"""Study › Descriptors: gets them in a task, and writes them onto the layers."""

from __future__ import annotations

from collections.abc import Generator

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QWidget

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...gis.layers.descriptor_writer import describe_descriptors, write_descriptors
from ...gis.layers.layer_notes import recall, remember
from ...gis.regional.describing import Described, Subject
from ...gis.study.snapshot import Snapshot, outline_text
from ...i18n import tr
from ..common.messages import Messages
from ..common.widgets import ask
from ..dialogs.descriptors import DescriptorsDialog
from ..study import Study


def add_descriptors(study: Study, parent: QWidget, messages: Messages) -> None:
    if study.layer is None:
        return
    with messages.showing_errors():
        study.check_idle()
        if not ask(dialog := DescriptorsDialog(parent, study.layer)):
            return
        describing, layers = dialog.describing, [Subject(one, study.layer) for one in dialog.layers]

        def work(monitor: Monitor) -> dict[Snapshot, Described]:
            """The places' failure leaves the gauges theirs."""
            found = {layers[0].rows: describing.of(layers[0], monitor)}
            try:
                found |= {one.rows: describing.of(one, monitor) for one in layers[1:]}
            except BaseflowError as error:
                monitor.warn(str(error))
            return found

        def write(found: dict[Snapshot, Described]) -> None:
            def done() -> None:
                study.look_again()
                study.judge_again()
                messages.success(" ".join(one.news for one in found.values()))

            study.jobs.go_on(_written(found, describing.credit), done, messages.fail)

        messages.clear()
        study.jobs.start(tr("Descriptors"), work, write)


def _written(found: dict[Snapshot, Described], credit: str) -> Generator[float, None, None]:
    for snapshot, described in found.items():
        if (layer := QgsProject.instance().mapLayer(snapshot.layer_id)) is None:
            continue
        # Saving edits numbers the rows anew.
        if _identities(Snapshot(layer)) != _identities(snapshot):
            text = tr("'{0}' was edited meanwhile. Ask for its descriptors again.")
            raise BaseflowError(text.format(layer.name()))
        yield from write_descriptors(layer, described.fields, described.values)
        describe_descriptors(layer, described.fields, credit)
        if (ticked := recall(layer, "descriptors")) is not None:
            names = [*ticked, *(field.name for field in described.fields)]
            remember(layer, descriptors=list(dict.fromkeys(names)))


def _identities(layer: Snapshot) -> list[tuple[int, str]]:
    features = (member.feature for member in layer.members(Monitor()))
    return [(feature.id(), outline_text(feature.geometry())) for feature in features]
