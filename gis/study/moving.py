"""Moves our layers beside the project, so that its folder is all that need be passed on."""

from __future__ import annotations

import shutil
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProcessingUtils, QgsProject, QgsVectorLayer

from ..layers.in_use import Unfiltered
from ..layers.layer_notes import has_notes
from ..layers.new_layers import free_path, profile_layers_folder
from ..layers.storage import stored_fields
from ..output import databases
from ..output.open_layers import check_not_edited, data_file, layer_table, set_file
from ..output.tables import TableShape, write_geopackage
from ..output.writer import replacing
from .account import account_of


def layers_left_behind(project: QgsProject) -> list[QgsMapLayer]:
    """The study's layers in the QGIS profile, in Processing's temporary folder or in memory."""
    temporary, own = Path(QgsProcessingUtils.tempFolder()), Path(project.absolutePath())
    accounts = filter(None, map(account_of, project.mapLayers().values()))
    inputs = {reading.layer_id for account in accounts for reading in account.readings.values()}

    def is_left(layer: QgsMapLayer) -> bool:
        if (file := data_file(layer)) is None:
            is_ours = has_notes(layer) or layer.id() in inputs
            return layer.providerType() == "memory" and is_ours and layer.featureCount() != 0
        is_movable = file.suffix.lower() in (".gpkg", ".tif") and file.parent != own
        is_temporary = file.is_relative_to(temporary) and has_notes(layer)
        return is_movable and (file.parent == profile_layers_folder() or is_temporary)

    return [layer for layer in project.mapLayers().values() if is_left(layer)]


def copy_beside_project(layers: list[QgsMapLayer]) -> list[Path]:
    """Has each layer read a copy beside the project, and gives the files that they read before."""
    check_not_edited(layers)
    copies: dict[Path, Path] = {}
    for layer in layers:
        if (file := data_file(layer)) is None:
            set_file(layer, str(_written_from_memory(layer)))
            continue
        if file not in copies:
            copies[file] = _copied(file, layer.name())
        table = layer_table(layer) if isinstance(layer, QgsVectorLayer) else ""
        set_file(layer, f"{copies[file]}|layername={table}" if table else str(copies[file]))
    return list(copies)


def delete_from_profile(files: list[Path]) -> None:
    """A file that is still held open is left, which does no harm."""
    for file in (one for one in files if one.parent == profile_layers_folder()):
        with suppress(OSError):
            file.unlink()
            for companion in file.parent.glob(f"{file.stem}.*"):
                if companion.suffix == ".qml" or companion.name.startswith(file.name):
                    companion.unlink()


def _copied(file: Path, name: str) -> Path:
    """Keeps the file's name where that is free, unless it is one of Processing's."""
    target = free_path(name, file.suffix)
    if file.parent == profile_layers_folder() and not target.with_name(file.name).exists():
        target = target.with_name(file.name)
    with replacing(target) as new:
        if file.suffix.lower() == ".gpkg":
            with databases.connected(file) as source, databases.connected(new.path) as copy:
                databases.copy(source, copy)
                copy.execute("PRAGMA journal_mode = DELETE")
        else:
            shutil.copyfile(file, new.path)
            if (style := file.with_suffix(".qml")).exists():
                shutil.copyfile(style, new.path.with_suffix(".qml"))
    return target


def _written_from_memory(layer: QgsVectorLayer) -> Path:
    path, fields = free_path(layer.name()), stored_fields(layer)
    features = Unfiltered(layer).features(QgsFeatureRequest())
    rows = (([one[name] for name in fields.names()], one.geometry()) for one in features)
    write_geopackage(path, TableShape(fields, layer.wkbType(), layer.crs()), rows)
    return path
