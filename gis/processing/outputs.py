"""The tables that one run of an algorithm writes. Those in files go through the one writer."""

from __future__ import annotations

import dataclasses
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsField,
    QgsLayerMetadata,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.errors import BaseflowError
from ...core.monitor import Monitor
from ...core.sources.credits import Supplier
from ...i18n import tr
from ..layers.credit import credited
from ..layers.schema import qgs_fields
from ..output.causes import cannot_write
from ..output.new_file import NewFile, failures_explained
from ..output.tables import FileRows, Row, TableRows, TableShape, closed
from ..output.writer import Writer
from .destinations import Destination

Present = Callable[[Any], Any]


@dataclasses.dataclass(frozen=True)
class InputLayer:
    layer: QgsMapLayer
    is_whole: bool  # neither filtered nor only its selection


class Outputs:
    """Make it on the main thread, and then write inside `writing`."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        inputs: Mapping[str, InputLayer],
    ) -> None:
        self._algorithm, self._values, self._inputs = algorithm, values, inputs
        self._context = self._first_context = context
        self._destinations: dict[str, Destination | None] = {}
        self._loading: dict[str, list[Any]] = {}  # QGIS's details, for those that it is to load
        self._open: dict[str, TableRows] = {}
        self._presents: dict[str, Present] = {}
        self._replacing_an_input: set[str] = set()
        self._shared: dict[Path, NewFile] = {}
        self.results: dict[str, str] = {}
        self.outlasts_a_cancel = False

    def plan(self, name: str, columns: Collection[str], copied: str = "") -> Destination | None:
        """Settles where an output goes, before any work. None is memory or a database server.

        `columns` are some that it always has. `copied` names the input whose every row and field
        it holds, which is the only input that it may replace.
        """
        # Asking the real context would have QGIS load the file whatever became of it.
        trial = QgsProcessingContext()
        trial.copyThreadSafeSettings(self._context)
        text = self._algorithm.parameterAsOutputLayer(self._values, name, trial)
        self._loading[name] = list(trial.layersToLoadOnCompletion().values())
        given = self._definition(name)
        is_appended = given is not None and given.useRemapping()
        destination = None if is_appended else Destination.parsed(text)
        if destination is not None:
            own = [self._inputs[copied].layer] if copied in self._inputs else []
            try:
                destination = destination.in_place_of(own, columns)
            except OSError as error:
                raise cannot_write(destination.file, error) from None
            self._check_free(destination, name, copied)
        self._destinations[name] = destination
        return destination

    def file_of(self, name: str) -> Path | None:
        destination = self._destinations[name]
        return destination.file if destination else None

    @contextmanager
    def writing(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Iterator[None]:
        """No file is replaced until the block has ended well."""
        self._context = context
        monitor = Monitor(lambda: feedback.isCanceled() and not self.outlasts_a_cancel)
        with Writer(monitor) as self._writer, ExitStack() as self._closing:
            yield
            self._writer.other_layers += [given.layer for given in self._inputs.values()]
            for store in {self._first_context.temporaryLayerStore(), context.temporaryLayerStore()}:
                self._writer.other_layers += store.mapLayers().values()
        for name, rows in self._open.items():
            if isinstance(rows, FileRows) and (destination := self._destinations[name]):
                self.results[name] = destination.source()
                for details in self._loading[name]:
                    context.addLayerToLoadOnCompletion(self.results[name], details)
        for name, present in self._presents.items():
            when_loaded(context, self.results[name], present)

    def write(
        self,
        name: str,
        shape: TableShape,
        rows: Iterable[Row],
        present: Present | None = None,
        stores_style: bool = False,
    ) -> None:
        """Writes a whole table. `present` styles it once QGIS has loaded it."""
        rows = list(rows) if shape.fields.lookupField("fid") >= 0 else rows
        table = self.table(name, dataclasses.replace(shape, keeps_fid=_is_fid_a_key(shape, rows)))
        for row in rows:
            table.add(*row)
        table.close()
        if present:
            self._presents[name] = present
            if stores_style and isinstance(table, FileRows):
                with failures_explained(table.new):
                    table.new.dress(present, table.name)

    def credit(
        self,
        feedback: QgsProcessingFeedback,
        suppliers: Sequence[Supplier],
        sources: Collection[str] = (),
    ) -> None:
        """In the metadata of each file written so far. `sources` are values of bf_source."""
        metadata = credited(QgsLayerMetadata(), suppliers, sources)
        for line in metadata.rights():  # a CSV file or a workbook has no place for them
            feedback.pushInfo(tr("Give this credit with the results: {0}").format(line))
        for table in self._open.values():
            if isinstance(table, FileRows):
                with failures_explained(table.new):
                    table.new.credit(metadata, table.name)

    def table(self, name: str, shape: TableShape) -> TableRows:
        """For rows that come a few at a time. The first call opens it."""
        if name not in self._open:
            destination = self._destinations[name]
            rows = (
                self._in_file(name, destination, shape) if destination else self._sink(name, shape)
            )
            self._open[name] = self._closing.enter_context(closed(rows))
        return self._open[name]

    def keep_earlier(self, name: str) -> Path | None:
        """Gives up the new table if it would replace one in a file, and gives that file."""
        destination = self._destinations[name]
        if destination is None or not destination.exists():
            return None
        if isinstance(rows := self._open.pop(name, None), FileRows):
            rows.close()
            self._writer.drop(rows.new)
        self.results[name] = destination.source()
        return destination.file

    def _in_file(self, name: str, destination: Destination, shape: TableShape) -> FileRows:
        file, given = destination.file, self._definition(name)
        if destination.is_in_database or not destination.is_table_named:
            new = self._writer.file(file)
        elif file in self._shared:
            new = self._shared[file]
        else:  # one sheet of a workbook, say, whose others must stay
            new = self._shared[file] = self._writer.file(file)
            if file.exists():
                with failures_explained(new):
                    (shutil.copytree if file.is_dir() else shutil.copyfile)(file, new.path)
        if name in self._replacing_an_input:
            shape = dataclasses.replace(shape, is_users_own=True)
        encoding = given.createOptions.get("fileEncoding") if given is not None else ""
        is_chosen = encoding and encoding.lower() != "system"
        return FileRows(new, destination.table, shape, encoding if is_chosen else "")

    def _sink(self, name: str, shape: TableShape) -> TableRows:
        # Newer QGIS warns twice of every alias that a scratch layer cannot hold.
        fields = [QgsField(field) for field in shape.fields]
        for field in fields:
            field.setAlias("")
        sink, self.results[name] = self._algorithm.parameterAsSink(
            self._values, name, self._context, qgs_fields(fields), shape.geometry, shape.crs
        )
        if sink is None:
            raise BaseflowError(self._algorithm.invalidSinkError(self._values, name))
        return TableRows(sink, shape.fields, self._label(name))

    def _check_free(self, destination: Destination, name: str, copied: str) -> None:
        for other, planned in self._destinations.items():
            if planned and destination.clashes_with(planned):
                text = tr("'{0}' and '{1}' would both be written to {2}. Give each its own name.")
                raise BaseflowError(
                    text.format(self._label(other), self._label(name), destination.file)
                )
        replaced = {n: i for n, i in self._inputs.items() if destination.is_source_of(i.layer)}
        if replaced and not (copied in replaced and replaced[copied].is_whole):
            text = tr(
                "'{0}' would replace the input '{1}' without holding all of its rows. Choose "
                "another file or table."
            )
            layer = next(iter(replaced.values())).layer
            raise BaseflowError(text.format(self._label(name), layer.name()))
        if replaced:
            self._replacing_an_input.add(name)

    def _definition(self, name: str) -> QgsProcessingOutputLayerDefinition | None:
        given = self._values.get(name)
        return given if isinstance(given, QgsProcessingOutputLayerDefinition) else None

    def _label(self, name: str) -> str:
        return str(self._algorithm.parameterDefinition(name).description())


def _is_fid_a_key(shape: TableShape, rows: Iterable[Row]) -> bool:
    if "fid" not in (names := [name.lower() for name in shape.fields.names()]):
        return False
    numbers = [attributes[names.index("fid")] for attributes, _ in rows]
    return all(type(number) is int for number in numbers) and len(set(numbers)) == len(numbers)


def when_loaded(
    context: QgsProcessingContext, destination: str, finish: Callable[[Any], Any]
) -> None:
    if context.willLoadLayerOnCompletion(destination):
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Finisher(finish))


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    _waiting: ClassVar[list[_Finisher]] = []  # QGIS does not keep the Python half alive

    def __init__(self, finish: Callable[[QgsVectorLayer], Any]) -> None:
        super().__init__()
        self._finish = finish
        self._waiting[:] = [*(other for other in self._waiting if not sip.isdeleted(other)), self]

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._finish(layer)
