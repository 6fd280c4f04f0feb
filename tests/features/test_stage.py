"""The stage on the register of `small_grid`, whose answers are worked out by hand."""

import re

import numpy as np
import pandas as pd
import pytest

from riskpipe.errors import InputError
from riskpipe.sample import write_town
from riskpipe.schema.features import TABLES
from tests.features.small_grid import CABLES, OUTAGES, column, features_of
from tests.support import SAMPLE


def test_failure_rates_and_quality(run):
    features = run()
    networks = features.tables["networks"]
    assert networks["network_id"].tolist() == ["A", "B", "C"]
    assert networks["length_km"].tolist() == pytest.approx([2, 0.5, 0.5])
    assert networks["mean_age_years"].tolist() == pytest.approx([50, 20, 5])
    assert networks["failure_rate"].tolist() == pytest.approx([3 / 22.5, 1 / 5, 0], rel=1e-4)
    assert networks["quality_indicator"].tolist() == pytest.approx([3 / 22.5, 0.2 / 0.4**2, 0], rel=1e-4)
    assert networks["quality_class"].tolist() == ["average", "low", "high"]
    assert features.cables["failures_observed"].tolist() == [2, 0, 1, 1, 0]
    assert features.cables["quality_class"].tolist() == ["average"] * 3 + ["low", "high"]


def test_the_quality_indicator_can_rest_on_one_material(run):
    features = run(model="quality_materials = ['pilc']")
    # A's PILC had 3 failures in 1 km over ten years and 0.5 km over five. No other network has any.
    indicator = column(features, "networks", "quality_indicator")
    assert indicator == pytest.approx([3 / 12.5, np.nan, np.nan], rel=1e-3, nan_ok=True)
    assert column(features, "networks", "failure_rate")[0] == pytest.approx(3 / 22.5, rel=1e-4)
    with pytest.raises(InputError, match=r"quality_materials.*Did you mean 'PILC'"):
        run(model="quality_materials = ['PLIC']")


def test_rates_are_scaled_for_outages_that_cannot_be_placed(run):
    features = run(outages=OUTAGES + "o9,2018-01-01,,ageing,10,3\n")
    assert column(features, "networks", "failure_rate")[1] == pytest.approx(0.2 * 5 / 4)
    assert column(features, "system_years", "customer_minutes")[8] == 30
    assert 2018 not in column(features, "network_years", "year")


def test_indices_count_every_cause_but_no_momentary_outage(run):
    features = run()
    assert column(features, "networks", "saifi") == pytest.approx([25 / 10 / 10, 2 / 2 / 10, 4 / 4 / 5])
    assert column(features, "networks", "saidi_min") == pytest.approx([15, 10, 10])
    assert column(features, "networks", "caidi_min") == pytest.approx([60, 100, 50])
    years = features.tables["network_years"].query("network_id == 'A'")
    assert years[["year", "outages", "saifi", "saidi_min", "caidi_min"]].to_numpy() == pytest.approx(
        np.array([[2012, 2, 1.5, 120, 80], [2013, 1, 0, 0, np.nan], [2016, 1, 1, 30, 30]]), nan_ok=True
    )
    minutes = np.array([0, 0, 1200, 0, 0, 0, 500, 200, 0, 0])
    assert column(features, "system_years", "saidi_min") == pytest.approx(minutes / 16)


def test_a_year_that_is_partly_observed_says_so(run):
    assert column(run(start="2010-12-01"), "system_years", "days_observed")[:3].tolist() == [31, 365, 366]


def test_gaps_in_the_log_are_filled_openly(run):
    features = run(outages=OUTAGES.replace("b1,ageing,100,2", "b1,ageing,,"))
    assert column(features, "networks", "saidi_min")[1] == pytest.approx((60 + 120 + 30 + 50) / 4 / 10)
    assert {"customers: 1 of 6 outages", "duration_min: 1 of 6 outages"} <= set(
        features.findings["value"].dropna()
    )


@pytest.mark.slow
def test_indices_that_cannot_be_known_are_empty_and_not_zero(run):
    no_durations = run(outages=OUTAGES.replace("duration_min", "unrelated"))
    assert np.isnan(column(no_durations, "system_years", "saidi_min")).all()
    assert column(no_durations, "networks", "saifi")[0] == pytest.approx(0.35)
    no_customers = run(connections=None, sources=None)
    assert np.isnan(column(no_customers, "networks", "saifi")).all()
    assert column(no_customers, "networks", "caidi_min") == pytest.approx([60, 100, 50])


def test_register_columns_are_weighed_over_original_segments_only(run):
    features = run(["size", "SHEATH", "Material", "length_m"])
    assert features.requested == ["size", "SHEATH", "material"]
    assert features.covariates["size"].tolist() == pytest.approx(
        [(748 * 100 + 249.5 * 200) / 997.5, np.nan, 50, 150, 150], nan_ok=True
    )
    assert features.covariates["SHEATH"].tolist() == ["lead", pd.NA, "lead", "plastic", "plastic"]
    assert features.covariates["material"].tolist() == ["PILC", "PVC", "PILC", "XLPE", "XLPE"]
    assert "size: 1 of 5 cables" in set(features.findings["value"].dropna())


def test_an_unknown_covariate_is_refused_with_a_suggestion(run):
    with pytest.raises(InputError, match=r"'SHEAT'.*Did you mean 'SHEATH'"):
        run(["SHEAT"])


def test_an_id_is_refused_as_a_covariate(run):
    with pytest.raises(InputError, match="'segment_id', which cannot explain failures"):
        run(["segment_id"])


@pytest.mark.slow
def test_the_order_of_rows_does_not_matter(run):
    def backwards(text):
        header, *rows = text.splitlines()
        return "\n".join([header, *reversed(rows)])

    one, other = run(["SIZE"]), run(["SIZE"], cables=backwards(CABLES), outages=backwards(OUTAGES))
    pd.testing.assert_frame_equal(one.covariates, other.covariates, check_exact=True)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


@pytest.mark.slow
def test_on_the_sample_town_covariates_and_customers_equal_the_truth():
    network, features = features_of(SAMPLE / "riskpipe.toml")
    truth = pd.read_csv(SAMPLE / "truth" / "cables.csv")
    cable = network.segments.set_index("segment_id").loc[truth["segment_id"], "cable"].to_numpy()
    for name in ("material", "soil", "trees"):
        assert np.mean(features.covariates[name].to_numpy()[cable] == truth[name]) > 0.99

    networks = features.tables["networks"]
    served = pd.read_csv(SAMPLE / "truth" / "connections.csv")["source_id"].value_counts()
    assert (
        np.abs(networks["customers"].to_numpy() - served[networks["network_id"]]).sum() < 0.01 * served.sum()
    )
    assert networks.length.to_numpy() / 1000 == pytest.approx(networks["length_km"].to_numpy(), rel=0.01)
    declared = {table.name: table for table in TABLES}
    assert {"networks", "network_years", "system_years"} <= set(features.tables)
    for name, table in features.tables.items():
        assert len(declared[name].conform(table.assign(risk=np.nan))) or name == "major_event_days"


@pytest.mark.slow
def test_layers_are_the_default_covariates_and_one_left_out_is_reported(tmp_path):
    write_town(tmp_path, 200, plain=True)
    path = tmp_path / "riskpipe.toml"
    text = re.sub(r"(?m)^covariates = .*$", "", path.read_text("utf-8"))
    path.write_text(text, encoding="utf-8")
    assert features_of(path)[1].requested == ["material", "soil", "trees"]

    features = features_of(path, ["Soil", "region", "soil"])[1]
    assert features.requested == ["soil", "region"]
    assert features.findings.query("handling == 'not used'")["value"].tolist() == ["trees"]

    path.write_text(text.replace('name = "soil"', 'name = "Material"'), encoding="utf-8")
    with pytest.raises(InputError, match="cannot be named 'Material'"):
        features_of(path)


def test_without_connections_a_traced_feeder_serves_the_most_that_its_cables_have(run):
    header, *rows = CABLES.splitlines()
    counts = (10, 10, 10, 5, 1, 2, "")
    cables = "\n".join([f"{header},customers", *(f"{row},{n}" for row, n in zip(rows, counts, strict=True))])
    features = run(cables=cables, connections=None)
    assert column(features, "networks", "customers") == pytest.approx([10, 2, np.nan], nan_ok=True)
    assert column(features, "networks", "saifi")[0] == pytest.approx(0.25)
    assert np.isnan(column(features, "system_years", "saifi")).all()


def test_a_period_without_outages_gives_zeros(run):
    features = run(start="2018-01-01")
    for name in ("failure_rate", "saifi", "saidi_min"):
        assert column(features, "networks", name).tolist() == [0, 0, 0]
    assert features.tables["network_years"].empty
