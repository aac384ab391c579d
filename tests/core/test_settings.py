import datetime
import pickle

import pytest

from baseflow_mapper.core import BaseflowError, Settings


def test_settings_are_frozen_and_survive_json_and_pickle():
    settings = Settings(
        method="eckhardt", start=datetime.date(1934, 1, 1), seasons="11-2; March-June; Jul-Oct"
    )
    assert (
        Settings.from_json(settings.to_json()) == settings == pickle.loads(pickle.dumps(settings))
    )
    assert settings["start"] == "1934-01-01"
    assert settings.replace(method="ukih").changes().keys() == {"start", "seasons"}
    with pytest.raises(AttributeError):
        settings.method = "part"


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"methd": "part"}, "methd"),
        ({"start": "2020-01-01", "end": "2019-01-01"}, "Swap"),
        ({"start": "01/02/2020"}, "1990-10-01"),
        ({"seasons": "Dec-Feb, Mar-May"}, "each month once"),
        ({"seasons": "Jan-Dec, Mar"}, "each month once"),
        ({"seasons": "Jan-Dec, spring"}, "each month once"),
        ({"water_year_start": 13}, "water_year_start"),
        ({"mbfit_window": 6}, "odd"),
        ({"uncertainty": "yes"}, "true or false"),
        ({"antecedent_recent": "2 years"}, "shorter"),
    ],
)
def test_bad_settings_are_refused_by_name(values, named):
    with pytest.raises(BaseflowError, match=named):
        Settings(**values)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("date,flow", "not Baseflow"),
        ("[1]", "not Baseflow"),
        ('{"format": 2, "settings": {}}', "newer"),
    ],
)
def test_foreign_files_are_refused(text, named):
    with pytest.raises(BaseflowError, match=named):
        Settings.from_json(text)
