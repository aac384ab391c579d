"""Starts pytest in a Windows Python that has no console, as the one inside QGIS has none."""

import os
import sys
from pathlib import Path

import pytest

if __name__ == "__main__":
    home = Path(sys.argv[1])
    os.environ["TEMP"] = os.environ["TMP"] = str(home / "Temp")
    with (home / "report.txt").open("w", encoding="utf-8") as report:
        sys.stdout = sys.stderr = report
        status = pytest.main(["-q", "--capture=sys", "-p", "no:faulthandler", *sys.argv[2:]])
    os._exit(status)  # the streams are closed, so Python could not flush them
