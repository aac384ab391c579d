"""Finds a run's flow files after its project was copied or moved."""

from __future__ import annotations

import dataclasses
from pathlib import Path, PureWindowsPath

from ...core.run.config import RunConfig
from ...core.sources.kind import Place


def anchored(config: RunConfig, project_folder: str) -> RunConfig:
    """Saying whether its flows lie within the project's folder, once the project has one."""
    if config.source_kind.place is not Place.PATH or not project_folder:
        return config
    path = Path(config.path)
    depth = (
        len(path.relative_to(project_folder).parts) if path.is_relative_to(project_folder) else -1
    )
    return dataclasses.replace(config, depth_in_project=depth)


def relocated(config: RunConfig, project_folder: str) -> RunConfig:
    """With the flows beside this project, if its path led to those beside the original."""
    if config.source_kind.place is not Place.PATH or not project_folder:
        return config
    stored, here = Path(config.path), Path(project_folder)
    parts = PureWindowsPath(config.path).parts[1:]  # it splits at either kind of slash
    if config.depth_in_project is not None and config.depth_in_project >= 0:
        depths = [config.depth_in_project]
    elif not stored.exists():
        depths = list(range(len(parts), 0, -1))
    elif (
        config.depth_in_project is None and stored.is_absolute() and not stored.is_relative_to(here)
    ):
        # Release 1.0 did not say, so a project file above the flows has to tell.
        depths = [
            n for n, folder in enumerate(stored.parents, start=1) if any(folder.glob("*.qg[sz]"))
        ]
    else:
        depths = []
    for depth in depths:
        if (namesake := here.joinpath(*parts[len(parts) - depth :])).exists():
            return dataclasses.replace(config, path=str(namesake))
    return config
