"""A remembered result is that of the same record and settings, and the file is never needed."""

import dataclasses
from contextlib import closing

import pytest

from baseflow_mapper import core
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.run import batch, result_cache
from baseflow_mapper.core.run.result_cache import ResultCache
from tests.support.rivers import storms

RECORD = core.FlowRecord("1", storms(800), "ft3/s", 50)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Gives a record's attributes, and whether they were computed."""
    computed, attributes_of = [], batch.attributes_of
    monkeypatch.setattr(batch, "attributes_of", lambda *a: computed.append(1) or attributes_of(*a))

    class Reader:
        def site_key(self, site, agency):
            return site

        def records(self, keys, *_):
            yield keys[0], self.record

    def run(record=RECORD, folder=tmp_path, **values):
        Reader.record, settings = record, core.Settings(**values)
        computed.clear()
        with closing(ResultCache(folder)) as known:
            gauges = [batch.Gauge(record.site_no)]
            ((_, found, _),) = batch.analyse_gauges(gauges, Reader(), settings, Monitor(), known)
        expected = core.analyse(record, settings).attributes
        assert [(v, type(v)) for v in found.values()] == [(v, type(v)) for v in expected.values()]
        return bool(computed)

    return run


@pytest.mark.parametrize(
    "change",
    [
        {"site_no": "2"},
        {"flow": RECORD.flow * (1 + 1e-12)},
        {"flow": RECORD.flow.shift(1, "D")},
        {"flags": RECORD.flags + 2},
        {"unit": "m3/s"},
        {"area_sqmi": 51},
        {"retrieved": "2020-01-01"},
        {"notes": ("A doubt.",)},
    ],
)
def test_only_the_same_record_is_remembered(change, run):
    assert [run(), run(), run(dataclasses.replace(RECORD, **change)), run()] == [1, 0, 1, 0]


def test_other_settings_or_other_code_compute_again(run, monkeypatch):
    assert [run(), run(method="part"), run()] == [1, 1, 0]
    monkeypatch.setattr(result_cache, "_code_digest", lambda: b"another release")
    assert run()


def test_a_damaged_file_heals_and_an_unusable_folder_does_no_harm(run, tmp_path):
    ResultCache(tmp_path).path.write_bytes(b"not a database" * 100)
    assert [run(), run(), run()] == [1, 1, 0]
    blocked = ResultCache(tmp_path).path / "folder"
    assert run(folder=blocked) and run(folder=blocked)


def test_the_oldest_results_make_way(run, monkeypatch):
    monkeypatch.setattr(result_cache, "_MOST_RESULTS", 2)
    assert all([run(), run(method="part"), run(method="chapman"), run()])
    assert not run(method="chapman")
