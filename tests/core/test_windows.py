"""What differs on Windows. scripts/test-windows runs these there."""

import os
from pathlib import Path

import pytest

from baseflow_mapper.core.sources.files.options import checked_options
from baseflow_mapper.core.sources.files.source import file_documents
from baseflow_mapper.gis.output.causes import cause_and_remedy
from baseflow_mapper.gis.output.scratch import Scratch, clear_leavings, takes_files

# Not even root can write to /proc.
READ_ONLY = Path(os.environ.get("BASEFLOW_MAPPER_READ_ONLY_FOLDER", "/proc"))
needs_read_only = pytest.mark.skipif(not READ_ONLY.is_dir(), reason="needs a read-only folder")


@needs_read_only
def test_an_export_to_a_folder_that_denies_writing_ends_with_the_remedy():
    with pytest.raises(OSError) as raised:
        Scratch(READ_ONLY)
    assert "another folder" in cause_and_remedy(raised.value)


@needs_read_only
def test_a_folder_is_writable_only_if_a_file_can_be_made_in_it(tmp_path):
    assert (takes_files(READ_ONLY), takes_files(tmp_path)) == (False, True)
    assert not list(tmp_path.iterdir())


def test_an_export_replaces_its_files_and_has_the_folders_own_permissions(tmp_path):
    target, plain = tmp_path / "Río.csv", tmp_path / "plain"
    plain.mkdir()
    target.write_text("old", "ascii")
    scratch = Scratch(tmp_path)
    assert scratch.new.stat().st_mode == plain.stat().st_mode
    (scratch.new / target.name).write_text("new", "ascii")
    clear_leavings(tmp_path)  # which must spare a folder that is in use
    scratch.flush()
    scratch.swap(target.name)
    scratch.remove()
    assert (target.read_text("ascii"), set(tmp_path.iterdir())) == ("new", {target, plain})


def test_explorers_own_files_are_not_taken_for_flows(tmp_path):
    for name in ("desktop.ini", "Thumbs.db", "ray.csv"):
        (tmp_path / name).touch()
    assert [found.name for found in file_documents(tmp_path, checked_options({}))] == ["ray.csv"]
