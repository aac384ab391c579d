"""Saved JSON replies of the services as sheets, and plain lists of rows too."""

from __future__ import annotations

import json

from .....i18n import tr
from ....monitor import Checkpoint
from ...replies import Fields, reply_rows
from ..options import FileError, NoFlowsError
from .sheet import Sheet


def json_sheet(data: bytes, checkpoint: Checkpoint) -> Sheet:
    def watched(fields: Fields) -> Fields:
        checkpoint()
        return fields

    try:
        rows = list(map(watched, reply_rows(json.loads(data, object_hook=watched))))
    except json.JSONDecodeError as error:
        problem = tr("The JSON breaks off or is damaged at line {0}. Download it again.")
        raise FileError(problem.format(error.lineno)) from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        rows = []
    if not rows:
        raise NoFlowsError(
            tr("This JSON is empty, or not a known layout. Download the flows as CSV.")
        )
    return Sheet.of_fields(rows)
