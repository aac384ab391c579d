"""The collections that are known. The first six were tried on real files, and the rest were not."""

from __future__ import annotations

from ....i18n import tr
from ...daily.record import Flag
from .layout import DEPTH, FlowFiles, Form, Layout

_CC_BY = "Creative Commons Attribution 4.0"
_SHAPES = r"\.(shp|gpkg)"
_USUAL = {
    "name": ("gauge_name",),
    "river": ("water_body_name",),
    "lat": ("gauge_lat",),
    "lon": ("gauge_lon",),
    "area_km2": ("area",),
}
_YEAR_MONTH_DAY = ("year", "month", "day")
_OF_CARAVAN = r"(?P<source>[^/]+)/(?P<id>(?P=source)_[^/]+)"
_OF_BRAZIL = {
    "qual_flag": {"2": Flag.ESTIMATED, "3": Flag.DOUBTFUL},
    "qual_control_by_ana": {"0": Flag.PROVISIONAL},
}

CARAVAN = Layout(
    label="Caravan",
    credit="Kratzert et al. (2023), Caravan, doi:10.1038/s41597-023-01975-w, and the sources that "
    "it names; it contains modified Copernicus (ERA5-Land) information and HydroATLAS attributes",
    licence="Mostly CC BY 4.0; see Caravan's folder licenses for each source's own terms",
    flows=(
        FlowFiles(rf"{_OF_CARAVAN}\.nc", DEPTH, "streamflow", form=Form.NETCDF),
        FlowFiles(rf"{_OF_CARAVAN}\.csv", DEPTH, "streamflow"),
        # A merged copy, with a file for each source.
        FlowFiles(
            r"(camels[a-z]*|hysets|lamah|caravan[^/]*)\.nc",
            DEPTH,
            "streamflow",
            form=Form.NETCDF,
            lists_gauges=True,
        ),
    ),
    stations=r"attributes_other_[^/]+\.csv",
    about=_USUAL,
    descriptors=r"attributes_(caravan|hydroatlas)_[^/]+\.csv",
    # HydroATLAS's modelled flows, what follows from them, and its classes.
    not_descriptors=r"(dis|run|dor|ria|riv)_.*|.*_cl_smj|area_fraction.*",
    outlines=rf"[^/]+_basin_shapes{_SHAPES}",
    warning=tr(
        "Caravan's flows were converted from depths in mm/day with two decimals. They are "
        "approximate, and a low flow of 0 may be only rounding."
    ),
)
CAMELS_US = Layout(
    label="CAMELS-US",
    credit="Newman et al. (2015) and Addor et al. (2017), CAMELS; flows by the "
    "U.S. Geological Survey",
    licence=_CC_BY,
    flows=(
        FlowFiles(
            r"(?P<id>\d+)_streamflow_qc\.txt",
            "ft3/s",
            "flow",
            _YEAR_MONTH_DAY,
            headings=("id", *_YEAR_MONTH_DAY, "flow", "flag"),
            flags={"flag": {"A:e": Flag.ESTIMATED, "P": Flag.PROVISIONAL}},
            missing=-999,
        ),
    ),
    stations=r"camels_(topo|name)\.txt",
    about=_USUAL | {"area_km2": ("area_gages2",)},
    descriptors=r"camels_(clim|soil|vege|geol)\.txt",
    not_descriptors="area_geospa_fabric|huc_02",
    outlines=rf"HCDN_nhru_final[^/]*{_SHAPES}",
    outline_keys=("hru_id", "gauge_id"),
)
CAMELS_DE = Layout(
    label="CAMELS-DE",
    credit="Loritz et al. (2024), CAMELS-DE",
    licence=_CC_BY,
    flows=(
        FlowFiles(r"CAMELS_DE_hydromet_timeseries_(?P<id>\w+)\.csv", "m3/s", "discharge_vol_obs"),
    ),
    stations=r"CAMELS_DE_topographic_attributes\.csv",
    about=_USUAL,
    descriptors=r"CAMELS_DE_(climatic|humaninfluence|hydrogeology|landcover|soil)_attributes\.csv",
    not_descriptors="provider_id|.*_metadata|gauge_(east|north)ing",
    outlines=rf"CAMELS_DE_catchments{_SHAPES}",
)
CAMELS_CH = Layout(
    label="CAMELS-CH",
    credit="Höge et al. (2023), CAMELS-CH",
    licence=_CC_BY,
    flows=(FlowFiles(r"CAMELS_CH_obs_based_(?P<id>\d+)\.csv", "m3/s", "discharge_vol(m3/s)"),),
    stations=r"CAMELS_CH_topographic_attributes\.csv",
    about=_USUAL,
    grid=("gauge_easting", "gauge_northing", "EPSG:2056"),
    descriptors=r"CAMELS_CH_(?!hydrology)[a-z]+_attributes(_obs)?\.csv",
    not_descriptors="ind_.*|.*_missing",
    outlines=rf"CAMELS_CH_catchments{_SHAPES}",
)
CAMELS_FR = Layout(
    label="CAMELS-FR",
    credit="Delaigue et al. (2024), CAMELS-FR, doi:10.57745/WH7FJR",
    licence=_CC_BY,
    flows=(
        FlowFiles(
            r"CAMELS_FR_tsd_(?P<id>\w+)\.csv",
            "L/s",
            "tsd_q_l",
            ("tsd_date",),
            flags={
                "tsd_val_s": dict.fromkeys(("0", "4", "8", "12"), Flag.PROVISIONAL),
                "tsd_val_q": {"12": Flag.DOUBTFUL},
            },
        ),
    ),
    stations=r"CAMELS_FR_station_general_attributes\.csv",
    key="sta_code_h3",
    about={
        "name": ("sta_label",),
        "lat": ("sta_y_w84",),
        "lon": ("sta_x_w84",),
        "area_km2": ("sta_area_snap",),
    },
    descriptors=r"CAMELS_FR_((?!sit|sta)\w+_attributes|climatic_statistics)\.csv",
    not_descriptors="(sta|sit|hy[dcm])_.*|.*_class|.*_na",
    outlines=rf"CAMELS_FR_catchment_boundaries{_SHAPES}",
    outline_keys=("sta_code_h3",),
)
HYDAT = Layout(
    label="HYDAT",
    credit="Environment and Climate Change Canada, HYDAT. Contains information licensed under the "
    "Open Government Licence - Canada",
    licence="Free to use with this credit",
    flows=(FlowFiles(r"[^/]+\.(sqlite3?|db)", "m3/s", form=Form.HYDAT, lists_gauges=True),),
)
CAMELS_GB = Layout(
    label="CAMELS-GB",
    credit="Coxon et al. (2020), CAMELS-GB. Contains data supplied by the UK Centre for Ecology & "
    "Hydrology",
    licence="Open Government Licence 3",
    flows=(
        FlowFiles(
            r"CAMELS_GB_hydromet_timeseries_(?P<id>\d+)_[\d-]+\.csv", "m3/s", "discharge_vol"
        ),
    ),
    stations=r"CAMELS_GB_topographic_attributes\.csv",
    about=_USUAL,
    grid=("gauge_easting", "gauge_northing", "EPSG:27700"),
    descriptors=r"CAMELS_GB_(climatic|humaninfluence|hydrogeology|landcover|soil)_attributes\.csv",
    not_descriptors=".*_missing",
    outlines=rf"CAMELS_GB_catchment_boundaries{_SHAPES}",
    outline_keys=("ID_STRING", "ID", "gauge_id"),
)
CAMELS_AUS = Layout(
    label="CAMELS-AUS",
    credit="Fowler et al. (2021), CAMELS-AUS",
    licence=_CC_BY,
    flows=(FlowFiles(r"streamflow_MLd\.csv", "ML/day", dates=_YEAR_MONTH_DAY, missing=-99.99),),
    stations=r"CAMELS_AUS_Attributes.Indices_MasterTable\.csv|id_name_metadata\.csv"
    r"|location_boundary_area\.csv",
    key="station_id",
    about={
        "name": ("station_name",),
        "lat": ("lat_outlet",),
        "lon": ("long_outlet",),
        "area_km2": ("catchment_area",),
    },
    descriptors=r"CatchmentAttributes_[^/]+\.csv|ClimaticIndices\.csv",
    not_descriptors=r"sig_.*|.*_centroid|map_zone|.*_date|prop_missing.*|.*uncert.*|num_nested.*",
    outlines=rf"CAMELS_AUS_(v2_)?Boundaries_adopted{_SHAPES}",
    outline_keys=("CatchID", "station_id"),
)
CAMELS_BR = Layout(
    label="CAMELS-BR",
    credit="Chagas et al. (2020), CAMELS-BR; flows by Brazil's National Water Agency",
    licence=_CC_BY,
    flows=(
        FlowFiles(
            r"(?P<id>\d{8})_streamflow_m3s\.txt",
            "m3/s",
            "streamflow_m3s",
            _YEAR_MONTH_DAY,
            flags=_OF_BRAZIL,
        ),
        FlowFiles(
            r"(?P<id>\d{8})_streamflow\.txt",
            "m3/s",
            "streamflow_m3s",
            _YEAR_MONTH_DAY,
            flags=_OF_BRAZIL,
        ),
    ),
    stations=r"camels_br_location\.txt",
    about=_USUAL | {"area_km2": ("area_ana", "area_gsim")},
    descriptors=r"camels_br_(climate|geology|human_intervention|land_cover|soil|topography)\.txt",
    not_descriptors="area.*|regulation_degree|consumptive_use_perc",
    outlines=rf"camels_br_catchments{_SHAPES}",
)
LAMAH = Layout(
    label="LamaH-CE",
    credit="Klingler et al. (2021), LamaH-CE",
    licence="Creative Commons Attribution-ShareAlike 4.0",
    flows=(
        FlowFiles(
            r"D_gauges/(.+/)?daily/ID_(?P<id>\d+)\.csv",
            "m3/s",
            "qobs",
            ("YYYY", "MM", "DD"),
            flags={"ckhs": {"0": Flag.PROVISIONAL}, "qcol": {"1": Flag.DOUBTFUL}},
            missing=-999,
        ),
    ),
    stations=r"D_gauges/(.+/)?Gauge_attributes\.csv",
    key="ID",
    about={"name": ("name",), "river": ("river",), "area_km2": ("area_gov",)},
    grid=("lon", "lat", "EPSG:3035"),
    descriptors=r"A_basins_total_upstrm/(.+/)?Catchment_attributes\.csv",
    not_descriptors="govnr|area_.*|obs(beg|end).*|gaps_.*|region|.*_dom|lc_dom|(diur|degimpact).*"
    "|HIERARCHY|NEXT.*|typimpact",
    outlines=rf"Basins_A{_SHAPES}",
    outline_keys=("ID",),
)
GRDC = Layout(
    label="GRDC",
    credit="The Global Runoff Data Centre, 56068 Koblenz, Germany",
    licence="GRDC's terms of use (not open)",
    flows=(
        FlowFiles(
            r"GRDC-Daily[^/]*\.nc",
            "m3/s",
            "runoff_mean",
            form=Form.NETCDF,
            missing=-999,
            lists_gauges=True,
        ),
        FlowFiles(r"(?P<id>\d+)_Q_Day\.Cmd\.txt", "m3/s", form=Form.STATED, lists_gauges=True),
    ),
    outlines=r"stationbasins\.geojson",
    outline_keys=("grdc_no",),
    warning=tr("This holds data of the GRDC, whose terms do not allow passing on its flows."),
)

LAYOUTS = {
    layout.label: layout
    for layout in (
        *(CARAVAN, CAMELS_US, CAMELS_DE, CAMELS_CH, CAMELS_FR, HYDAT),
        *(CAMELS_GB, CAMELS_AUS, CAMELS_BR, LAMAH, GRDC),
    )
}
