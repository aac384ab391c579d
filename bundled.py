"""Access to the libraries that the zip carries."""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import Any


def library(name: str) -> Any:
    """Our private copy of a module; in a checkout that was never built, the installed one."""
    if (Path(__file__).parent / "_vendor").is_dir():
        return importlib.import_module(f"{__package__}._vendor.{name}")
    return importlib.import_module(name)
