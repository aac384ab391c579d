"""Finds a run's flow files after its project was copied or moved."""

from __future__ import annotations

import dataclasses
from pathlib import Path, PureWindowsPath

from ...core.run.config import RunConfig
from ...core.sources.kind import Place


def relocated(config: RunConfig, project_folder: str, chosen_in: str | None) -> RunConfig:
    """With the flows beside this project, if its path led to those beside the original.

    `chosen_in` is the folder of the project in which the path was chosen, where that is known.
    """
    if config.source_kind.place is not Place.PATH or not project_folder:
        return config
    stored, here = Path(config.path), Path(project_folder)
    is_there = stored.exists()
    if is_there and (
        not stored.is_absolute() or chosen_in == project_folder or stored.is_relative_to(here)
    ):
        return config
    parts = PureWindowsPath(config.path).parts[1:]  # it splits at either kind of slash
    for first in range(len(parts)):
        namesake = here.joinpath(*parts[first:])
        if namesake.exists() and (
            not is_there or _is_a_project_folder(Path(*stored.parts[: first + 1]), chosen_in)
        ):
            return dataclasses.replace(config, path=str(namesake))
    return config


def _is_a_project_folder(folder: Path, chosen_in: str | None) -> bool:
    return bool(chosen_in and folder == Path(chosen_in)) or any(folder.glob("*.qg[sz]"))
