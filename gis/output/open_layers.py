"""The layers that have a file open while it is replaced."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsMapLayer, QgsProviderRegistry, QgsVectorLayer

from ...core.errors import BaseflowError
from ...i18n import tr

_SHAPEFILE = (".shp", ".shx", ".dbf")


def layer_file(layer: QgsMapLayer) -> Path | None:
    if layer.dataProvider() is None:
        return None
    path = _source_parts(layer).get("path")
    return Path(path) if path else None


def data_file(layer: QgsMapLayer) -> Path | None:
    """As `layer_file`, but it also finds a shapefile that was opened by its folder."""
    file = layer_file(layer) if layer.isValid() else None
    if file and file.is_dir() and file.suffix.lower() != ".gdb":
        return file / f"{layer_table(layer)}.shp"
    return file


def layer_table(layer: QgsMapLayer) -> str:
    """Its name in a file that may hold several. Empty if that is not known."""
    if named := _source_parts(layer).get("layerName"):
        return str(named)
    listed = layer.dataProvider().subLayers() if layer.providerType() == "ogr" else []
    entries = [entry.split(QgsDataProvider.sublayerSeparator())[:2] for entry in listed]
    return dict(entries).get(str(_source_parts(layer).get("layerId") or 0), "")


def layers_on(paths: Iterable[Path], layers: Iterable[QgsMapLayer]) -> list[QgsMapLayer]:
    wanted = set(map(_identity, paths))
    return [one for one in layers if (file := data_file(one)) and _identity(file) in wanted]


def check_not_edited(layers: Iterable[QgsMapLayer]) -> None:
    for layer in layers:
        if layer.isEditable():
            text = tr(
                "'{0}' is being edited, so its file was not replaced. Save or discard the edits, "
                "and try again."
            )
            raise BaseflowError(text.format(layer.name()))


@contextmanager
def let_go(layers: Sequence[QgsMapLayer]) -> Iterator[None]:
    """Closes their files, since Windows replaces none that is open, and then opens them anew."""
    with reopened(layers):
        for layer in layers:
            layer.dataProvider().reloadData()  # which closes the connections kept for reading
            _set_source(layer, "")
        yield


@contextmanager
def reopened(layers: Sequence[QgsMapLayer]) -> Iterator[None]:
    """Afterwards they read their files afresh, and keep all that the user has set."""
    before = [_LayerState(layer) for layer in layers]
    for layer in layers:
        layer.blockSignals(True)  # so that nothing sees a layer without its fields
    try:
        yield
    finally:
        for state in before:
            state.restore()


class _LayerState:
    """What QGIS forgets when a layer is given its source again."""

    def __init__(self, layer: QgsMapLayer) -> None:
        self._layer, self._source = layer, layer.source()
        self._crs = layer.crs() if layer.crs() != layer.dataProvider().crs() else None
        is_vector = isinstance(layer, QgsVectorLayer)
        self._encoding = layer.dataProvider().encoding() if is_vector else ""

    def restore(self) -> None:
        layer = self._layer
        if layer.isValid():
            layer.dataProvider().reloadData()
        _set_source(layer, self._source)
        layer.blockSignals(False)
        if not layer.isValid():
            return layer.isValidChanged.emit()
        if self._crs is not None:
            layer.setCrs(self._crs)
        if isinstance(layer, QgsVectorLayer):
            if self._encoding != layer.dataProvider().encoding():
                layer.setProviderEncoding(self._encoding)
            layer.updatedFields.emit()
        layer.dataChanged.emit()
        layer.triggerRepaint()


def set_file(layer: QgsMapLayer, source: str) -> None:
    """Has a layer read another file, and keeps its id, its style and its filter."""
    is_vector, crs = isinstance(layer, QgsVectorLayer), layer.crs()
    subset = layer.subsetString() if is_vector else ""
    _set_source(layer, source, "ogr" if is_vector else "gdal")
    layer.setCrs(crs)
    if subset:
        layer.setSubsetString(subset)


def _set_source(layer: QgsMapLayer, source: str, provider: str = "") -> None:
    options = QgsDataProvider.ProviderOptions()
    options.transformContext = layer.transformContext()
    layer.setDataSource(source, layer.name(), provider or layer.providerType(), options)


def _source_parts(layer: QgsMapLayer) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


def _identity(path: Path) -> Path:
    path = path.resolve()
    return path.with_suffix(".shp") if path.suffix.lower() in _SHAPEFILE else path
