"""The indices of IEEE 1366 on logs as operators keep them."""

import math
import statistics

import numpy as np
import pandas as pd
import pytest

from tests.features.small_grid import column, features_of
from tests.support import shared

HEADER = "outage_id,started,asset_id,cause,duration_min,customers\n"


def year_2012(features, *names):
    return [column(features, "system_years", name)[2] for name in names]


def test_each_stage_is_momentary_or_sustained_by_itself(run):
    stages = "".join(f"i,2012-03-05 08:00,a1,ageing,{stage}\n" for stage in ("2,4", "40,5", "200,1"))
    features = run(outages=HEADER + stages)
    assert year_2012(features, "outages", "saifi", "saidi_min", "maifi") == [1, 6 / 16, 400 / 16, 4 / 16]
    assert features.cables["failures_observed"].sum() == 1


def test_an_incident_counts_in_each_network_that_it_struck(run):
    log = "outage_id,started,network_id,cause,duration_min,customers\n"
    features = run(outages=log + "i,2012-03-05 08:00,A,ageing,90,10\ni,2012-03-05 08:00,B,ageing,30,2\n")
    assert column(features, "network_years", "customer_minutes").tolist() == [900, 60]
    assert column(features, "networks", "failures_observed").tolist() == [1, 0, 0]
    assert year_2012(features, "outages", "customer_minutes") == [1, 960]


def test_stated_customer_minutes_prevail(run):
    log = HEADER.replace("\n", ",customer_minutes\n") + "i,2012-03-05,a1,ageing,100,8,320\n"
    assert year_2012(run(outages=log), "saifi", "saidi_min", "caidi_min") == [0.5, 20, 40]


@pytest.mark.slow
def test_a_connection_stands_for_its_customers_and_too_few_are_warned_of(run):
    log = HEADER + "i,2012-03-05,a1,ageing,90,60\n"
    features = run(outages=log, connections="connection_id,node,customers\nt1,n3,70\nt2,m1,50\n")
    assert year_2012(features, "customers", "saifi", "saidi_min") == [120, 0.5, 45]
    assert column(features, "networks", "customers").tolist() == [70, 50, 0]
    assert not features.findings["problem"].str.contains("more customers than").any()
    assert "60 of 16" in set(run(outages=log).findings["value"].dropna())


def test_major_event_days_equal_a_day_by_day_reckoning(run):
    rng = np.random.default_rng(3)
    days = pd.Timestamp("2010-01-02 09:10") + pd.to_timedelta(rng.choice(3640, 900, replace=False), unit="D")
    minutes = np.round(6 + rng.lognormal(3, 0.8, 900) * np.where(rng.random(900) < 0.02, 30, 1))
    rows = [
        f"{i},{day},a1,ageing,{lost},4\n" for i, (day, lost) in enumerate(zip(days, minutes, strict=True))
    ]
    features = run(outages=HEADER + "".join(rows))

    saidi, major, ordinary = dict(zip(days, minutes * 4 / 16, strict=True)), set(), [0] * 10
    for year in range(2010, 2020):
        basis = range(year - 5, year) if year > 2010 else range(2010, 2015)
        logs = [math.log(value) for day, value in saidi.items() if day.year in basis]
        threshold = math.exp(statistics.mean(logs) + 2.5 * statistics.stdev(logs))
        for day in days[days.year == year]:
            if saidi[day] > threshold:
                major.add(day.normalize())
            else:
                ordinary[year - 2010] += saidi[day]
    assert len(major) > 10 and set(features.tables["major_event_days"]["day"]) == major
    assert column(features, "system_years", "saidi_without_major_events_min") == pytest.approx(ordinary)
    assert column(features, "system_years", "major_event_days").sum() == len(major)
    assert column(features, "system_years", "saidi_min").sum() == pytest.approx(sum(saidi.values()))


@pytest.mark.parametrize("dates", [["2012-03-05"], pd.date_range("2010-01-01", periods=120, freq="MS")])
def test_few_days_or_dates_by_month_tell_no_major_event_days(run, dates):
    rows = [f"{i},{day},a1,ageing,{10 + i**2},4\n" for i, day in enumerate(dates)]
    features = run(outages=HEADER + "".join(rows))
    assert np.isnan(year_2012(features, "major_event_days", "saidi_without_major_events_min")).all()


@pytest.mark.slow
def test_aneels_incidents_and_customer_minutes_are_within_half_a_percent(tmp_path):
    log = shared("data/aneel/interruptions.csv")
    feeders = (
        pd.read_csv(log, sep=";", encoding="cp1252", dtype=str)["DscAlimentadorSubestacao"].dropna().unique()
    )
    register = pd.DataFrame({"network_id": np.repeat(feeders, 3), "installed": 1990, "length_m": 900})
    register.to_csv(tmp_path / "cables.csv", index_label="segment_id")
    (tmp_path / "riskpipe.toml").write_text(
        f"""
        [inputs.cables]
        path = "cables.csv"
        [inputs.outages]
        path = '{log}'
        values.planned = {{ "Programada" = true, "Não Programada" = false }}
        [inputs.outages.columns]
        outage_id = "NumOrdemInterrupcao"
        started = "DatInicioInterrupcao"
        restored = "DatFimInterrupcao"
        customers = "NumUnidadeConsumidora"
        planned = "DscTipoInterrupcao"
        network_id = "DscAlimentadorSubestacao"
        """,
        encoding="utf-8",
    )
    features = features_of(tmp_path / "riskpipe.toml")[1]
    assert column(features, "system_years", "outages").sum() == pytest.approx(8919, rel=0.005)
    assert column(features, "system_years", "customer_minutes").sum() == pytest.approx(76_769_067, rel=0.005)

    rows = pd.read_csv(log, sep=";", encoding="cp1252", dtype={"DscAlimentadorSubestacao": str})
    rows = rows[rows["DscTipoInterrupcao"] != "Programada"]
    minutes = (
        pd.to_datetime(rows["DatFimInterrupcao"]) - pd.to_datetime(rows["DatInicioInterrupcao"])
    ).dt.total_seconds() / 60
    lost = (
        (minutes * rows["NumUnidadeConsumidora"])[minutes > 5].groupby(rows["DscAlimentadorSubestacao"]).sum()
    )
    by_feeder = features.tables["network_years"].set_index("network_id")["customer_minutes"]
    assert by_feeder[by_feeder > 0].to_dict() == pytest.approx(lost.drop("-")[lost > 0].to_dict(), rel=0.005)
