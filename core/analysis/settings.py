"""What an analysis needs of its settings. Which settings exist is for the topics to declare."""

from __future__ import annotations

from typing import Any, Protocol, TypeVar

Same = TypeVar("Same", bound="SettingValues")


class SettingValues(Protocol):
    def __getitem__(self, key: str) -> Any: ...

    def group(self, name: str) -> dict[str, Any]: ...

    def changes(self) -> dict[str, Any]: ...

    def replace(self: Same, **values: Any) -> Same: ...
