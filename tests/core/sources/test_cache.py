import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from baseflow_mapper.core import BaseflowError
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.download.cache import FlowCache
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.holdings import Coverage, Holding
from tests.support.readers import usgs_reader
from tests.support.rivers import storms

PRELUDE = """
import os, sqlite3, sys, pathlib, numpy as np
from baseflow_mapper.core.sources.download.cache import *
cache = FlowCache(pathlib.Path(sys.argv[1]))
"""
HELD = Holding(Coverage(0, 2, 3, 1e9), 0, np.array([1.5, np.nan, 0]), np.array([1, 0, 4], np.uint8))


def start(folder, code, *arguments):
    return subprocess.Popen([sys.executable, "-c", PRELUDE + code, folder, *arguments])


def execute(cache, statement):
    with closing(sqlite3.connect(cache.path)) as db, db:
        db.execute(statement)


def test_a_kill_in_mid_write_leaves_the_earlier_record(tmp_path):
    cache = FlowCache(tmp_path, warn=pytest.fail)
    cache.store({"a": HELD})
    code = """
db = sqlite3.connect(cache.path)
db.execute("PRAGMA cache_size = 1")
db.execute("UPDATE flows SET days = randomblob(3000000)")
os._exit(9)
"""
    assert start(tmp_path, code).wait() == 9
    assert cache.size_bytes() > 1_000_000
    np.testing.assert_array_equal(cache.load("a").flow, HELD.flow)


def test_two_processes_write_at_once(tmp_path):
    code = """
for n in range(60):
    held = Holding(Coverage(0, 1, 2, 0), 0, np.ones(999), np.zeros(999, 'u1'))
    cache.store({sys.argv[2] + str(n): held})
"""
    assert [process.wait() for process in [start(tmp_path, code, name) for name in "ab"]] == [0, 0]
    assert (
        len(FlowCache(tmp_path).coverages([f"{name}{n}" for name in "ab" for n in range(60)]))
        == 120
    )


@pytest.mark.parametrize("damage", [lambda data: b"not a database" * 99, lambda data: data[:4200]])
def test_a_damaged_file_is_set_aside(tmp_path, damage):
    warnings = []
    cache = FlowCache(tmp_path, warnings.append)
    cache.store({"a": HELD})
    cache.path.write_bytes(damage(cache.path.read_bytes()))
    assert cache.load("a") is None
    cache.store({"a": HELD})
    assert cache.load("a").flags.tolist() == [1, 0, 4]
    assert len(warnings) == len(list(tmp_path.glob("*.damaged-*"))) == 1
    cache.clear()
    assert [cache.load("a"), *tmp_path.glob("*.damaged-*")] == [None]


def test_a_damaged_row_is_downloaded_again(usgs, tmp_path):
    usgs.add("01000001", storms(99))
    for _ in range(2):
        ((_, record),) = usgs_reader(tmp_path, Connection()).records(
            ["01000001"], None, None, Monitor()
        )
        assert record.flow.tolist() == storms(99).tolist()
        execute(FlowCache(tmp_path), "UPDATE flows SET days = substr(days, 1, 40)")
    assert len(usgs.daily_requests) == 2


def test_a_newer_format_is_left_alone(tmp_path):
    cache = FlowCache(tmp_path)
    execute(cache, "PRAGMA user_version = 2")
    with pytest.raises(BaseflowError, match="newer"):
        cache.load("a")
    assert list(tmp_path.iterdir()) == [cache.path]


def test_an_unusable_folder_names_the_remedy(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(BaseflowError, match="BASEFLOW_MAPPER_HOME"):
        FlowCache(tmp_path / "file").load("a")
