"""Known flows in random layouts come back as they were, or as a question or a refusal."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from baseflow_mapper import core
from baseflow_mapper.core.daily.units import factor
from baseflow_mapper.core.sources.files.finding import body

# A heading, its unit, and how many of that unit make one cubic metre a second.
FLOW_HEADINGS = [
    ("flow", None, 1),
    ("Q", None, 1),
    ("Discharge", "m3/s", 1),
    ("Abfluss", "m³/s", 1),
    ("Débit", "l/s", 1000),
    ("Caudal", "m3/seg", 1),
    ("Mean flow", "1000 l/s", 1),
    ("Value", "ML/d", 86.4),
    ("Value", None, 1),
    ("Reading", None, 1),
]
DECOYS = [
    ("Stage", "m"),
    ("T mean", "°C"),
    ("Rainfall", "mm"),
    ("Niveau", None),
    ("Value", "cm"),
    ("Max flow", "m3/s"),
    ("Quality code", None),
    ("QUAL", None),
    ("Mean", None),
    ("PET", "mm/day"),
]
PREAMBLES = [
    ["Daily data, as exported"],
    ["Exported", "2021-03-04"],
    ["2021-03-04", "17"],
    ["valid from", "Height (m)"],
    ["01.01.1977", "514"],
    ["Rating", "1", "2", "3"],
    ["Date", "Event"],
    ["1999-05-14", "gauge moved"],
    ["Datum of gauge: 312 m"],
    ["# Rain River, 12.05.2020"],
    [],
]
FOOTERS = [[], ["Total", "1234"], ["Exported 2024-05-01"], ["2024-05-01", "end of report"]]
DATES = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%Y%m%d",
    "%d%b%Y",
    "%Y-%m-%dT09:00:00+10:00",
    "%Y|%m|%d",
]
SITES = ["01013500", "04JD005", "39001"]


@dataclass
class Written:
    text: str
    flows: dict  # by site
    per_cubic_metre: float

    def __repr__(self):
        return self.text


@st.composite
def files(draw):
    def one_of(*choices):
        return draw(st.sampled_from(choices))

    random = np.random.default_rng(draw(st.integers(0, 99)))
    days = pd.date_range(one_of("1968-12-20", "2020-02-01"), periods=one_of(14, 45, 150))
    shape = one_of("one", "one", "long", "wide", "blocks")
    flows = {
        site: pd.Series(np.round(random.lognormal(1, 1.5, len(days)), 2), days).mask(
            random.random(len(days)) < 0.1
        )
        for site in (SITES if shape != "one" else SITES[:1])
    }
    name, unit, scale = one_of(*FLOW_HEADINGS)
    delimiter, decimal = one_of(",.", ";.", ";,", "\t.", "\t,", "|.", " .", "f.")
    date, blank = one_of(*DATES), one_of("", "NA", "-999", "Lücke")
    decoys = draw(st.lists(st.sampled_from(DECOYS), max_size=3, unique=True))
    columns = draw(st.permutations([(name, unit), *decoys]))
    has_unit_row, is_site_above = draw(st.booleans()), draw(st.booleans())

    def cells(heading, flow):
        is_flow = heading == (name, unit)
        values = flow * scale if is_flow else random.integers(1, 300, len(days)) / one_of(1, 10)
        return [blank if np.isnan(q) else f"{q:.10g}".replace(".", decimal) for q in values]

    def table(site_flows, with_site=None):
        """Rows of headings, and rows of days."""
        heads = [["Station", "", ""]] * bool(with_site)
        heads += [[h, "", ""] for h in (["Year", "Month", "Day"] if "|" in date else ["Date"])]
        values = []
        for site, flow in site_flows.items():
            for label, its_unit in columns:
                values.append(cells((label, its_unit), flow))
                if its_unit and not has_unit_row:
                    label, its_unit = f"{label} ({its_unit})", ""
                is_named = shape == "wide" and not is_site_above
                heads.append([f"{site} {label}" if is_named else label, its_unit or "", site])
        main, units, sites = map(list, zip(*heads, strict=True))
        top = [sites] * (shape == "wide" and is_site_above) + [main] + [units] * has_unit_row
        leading = [[with_site] * bool(with_site) + f"{day:{date}}".split("|") for day in days]
        return top, [[*lead, *row] for lead, *row in zip(leading, *values, strict=True)]

    if shape == "long":
        tables = [table({site: flow}, site) for site, flow in flows.items()]
        rows = [*tables[0][0], *(row for _, own in tables for row in own)]
    elif shape == "blocks":
        tables = {site: table({site: flow}) for site, flow in flows.items()}
        rows = [
            row
            for site, (top, own) in tables.items()
            for row in ([f"Site: {site}"], *top, *own, [])
        ]
    else:
        top, own = table(flows)
        rows = [*top, *own[:: one_of(1, -1)]]
    preamble = draw(st.lists(st.sampled_from(PREAMBLES), max_size=5, unique_by=tuple))

    def line(row):
        if delimiter == "f":
            return "".join(f"{cell:>28}" for cell in row) if len(row) > 1 else "".join(row)
        return delimiter.join(
            f'"{cell}"' if delimiter in cell and len(row) > 1 else cell for cell in row
        )

    return Written(
        "\n".join(map(line, [*preamble, *rows, one_of(*FOOTERS)])),
        flows,
        scale if name != "Mean flow" else 1,
    )


def assert_is_as_written(records, written):
    assert len(records) == len(written.flows)
    for record, (site, flow) in zip(records, written.flows.items(), strict=True):
        assert len(records) == 1 or record.site_no == site
        read = record.flow.dropna()
        read = read * factor(record.unit, "m3/s") if record.unit else read / written.per_cubic_metre
        assert read.index.tolist() == flow.dropna().index.tolist()
        np.testing.assert_allclose(read, flow.dropna())


@pytest.mark.slow
def test_flows_come_back_or_are_asked_about_and_are_never_other_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(body, "_PART_BYTES", 1500)
    monkeypatch.setattr(body, "_PART_BYTES_PER_COLUMN", 0)
    outcomes = []

    @settings(max_examples=250)
    @given(files())
    def read(written):
        path = tmp_path / "flows.txt"
        path.write_text(written.text, "utf-8")
        try:
            records = core.read_flows(path)
        except core.BaseflowError as error:
            event(str(error)[11:45])
            return outcomes.append(False)
        outcomes.append(True)
        assert_is_as_written(records, written)

    read()
    # A reader that refused everything would keep the rule too.
    assert np.mean(outcomes) > 0.7
