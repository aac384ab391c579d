"""Start the real QGIS desktop on a clean profile, install the zip, and run a driver in it."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from baseflow_mapper.core.sources.catalogue import AGENCIES

from .package import ROOT

NOWHERE = "http://127.0.0.1:9"  # the address of an agency that has no stand-in
_LINES_OF_A_CRASH = 250  # QGIS prints two stacks, and the cause is at the top of the first
# No news, version check or plugin list is fetched.
_SETTINGS = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[qgis]
checkVersion=false
[UI]
UITheme={theme}
"""


def clean_environment(scratch: Path) -> dict[str, str]:
    """Without the developer's Python settings, so that QGIS has only what the zip brings."""
    dropped = ("PYTHON", "VIRTUAL_ENV", "QT_QPA", "QGIS_", "BASEFLOW_MAPPER_HOME")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    return kept | {
        "PATH": f"{os.environ.get('QGIS_HOME', '/usr')}/bin:/usr/bin:/bin",
        "PYTHONNOUSERSITE": "1",
        "PROJ_NETWORK": "OFF",
        # Only QGIS 3 on Qt 6 asks for a mark in metadata.txt, which QGIS 4 has dropped.
        "QGIS_DISABLE_SUPPORTS_QT6_CHECK": "1",
        "XDG_RUNTIME_DIR": os.environ.get("XDG_RUNTIME_DIR", str(scratch)),
    }


def drive(
    plugin_zip: Path,
    driver: str,
    arguments: Mapping[str, Any],
    *,
    theme: str = "default",
    environment: Mapping[str, str] | None = None,
    stay_open: bool = False,
    seconds: float = 400,
) -> Any:
    """Gives the result of `main(desktop, **arguments)` of the module `driver`, run inside QGIS."""
    # Not in the system's temporary folder, whose layers QGIS marks as about to be lost.
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="profile-", dir=ROOT / "build") as folder:
        scratch = Path(folder)
        settings = scratch / "profiles" / "default" / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir(parents=True)
        settings.write_text(_SETTINGS.format(theme=theme), encoding="utf-8")
        report, start = scratch / "report.json", scratch / "start.py"
        order = {
            "zip": str(plugin_zip),
            "driver": driver,
            "arguments": arguments,
            "report": str(report),
            "stay_open": stay_open,
        }
        start.write_text(
            f"import sys\nsys.path.append({str(ROOT)!r})\n"
            f"import scripts.lib.desktop\nscripts.lib.desktop.start({order!r})\n",
            encoding="utf-8",
        )
        screen = [] if stay_open else ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24 -dpi 96"]
        command = [
            *screen,
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            folder,
            "--code",
            str(start),
        ]
        # A driver's search may reach into another country. Only a person's may go to the internet.
        services = [agency.server.variable for agency in AGENCIES.values()]
        services += ["BASEFLOW_MAPPER_NLDI_URL", "BASEFLOW_MAPPER_STREAMCAT_URL"]
        unserved = {} if stay_open else dict.fromkeys(services, NOWHERE)
        variables = unserved | clean_environment(scratch) | dict(environment or {})
        log = scratch / "qgis.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=variables,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
            try:
                process.wait(None if stay_open else seconds)
            except subprocess.TimeoutExpired:
                pass
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGTERM)
        outcome = (
            json.loads(report.read_text("utf-8"))
            if report.exists()
            else {"error": "QGIS gave no report."}
        )
        if "error" in outcome or process.returncode:
            lines = log.read_text("utf-8", errors="replace").splitlines()[-_LINES_OF_A_CRASH:]
            printed = "\n".join(line[:200] for line in lines)
            raise RuntimeError(
                f"{outcome.get('error', '')}\nQGIS ended with {process.returncode}:\n{printed}"
            )
        return outcome["result"]
