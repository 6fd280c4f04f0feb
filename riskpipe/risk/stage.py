"""Risk: expected failures × impact (Verweij, van Houwelingen and Prein, extended to repeat failures)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.restoration import RestorationSettings
from riskpipe.config.risk import Costs, RiskSettings
from riskpipe.findings import Findings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.risk import health
from riskpipe.risk.band_scale import BandScale
from riskpipe.risk.benefit import avoided_failures, discounted_years
from riskpipe.risk.consequences import consequence_costs, replacement_gains
from riskpipe.risk.costs import cable_costs, charged_lengths
from riskpipe.risk.customers import customer_loss
from riskpipe.risk.impact_check import check_impact
from riskpipe.risk.plan_start import PlanStart
from riskpipe.risk.restoration import logged_outages
from riskpipe.risk.restoration_times import restoration_steps
from riskpipe.risk.trips import trips_per_failure
from riskpipe.schema.risk import BY_KIND

_PLACEHOLDERS = ("replacement_per_m", "repair", "customer_hour")


@dataclass(frozen=True)
class Risk:
    cables: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    """`risk_matrix`, `impact_check`, and `networks` with each one's risk."""
    findings: pd.DataFrame


def assess_risk(
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    settings: RiskSettings,
    costs: Costs,
    start: PlanStart | None = None,
    restoration: RestorationSettings | None = None,
) -> Risk:
    """Price the forecast of each cable in service. `tables` are those published by the earlier stages."""
    findings, cables = Findings(), pd.DataFrame(cables)  # a column of a plain frame is quicker to get
    if unset := [name for name in _PLACEHOLDERS if name not in costs.model_fields_set]:
        used = ", ".join(f"{name} = {getattr(costs, name):g}" for name in unset)
        findings.add("costs", "Not all prices are set", f"Placeholders are used ({used}). Set your own")

    log, restoration = logged_outages(cables, tables["outages"]), restoration or RestorationSettings()
    steps = restoration_steps(cables, log, restoration, settings.outage_hours, findings)
    impact_check, steps = check_impact(cables, log, steps, restoration.calibrate, findings)
    steps = replace(steps, trips=trips_per_failure(cables, tables["outages"], steps.level, findings))
    charged_m = charged_lengths(cables, tables.get("cable_neighbours"), costs.shortest_job_m)
    repair, replacement = cable_costs(cables, costs, findings, charged_m)
    if stubs := int((charged_m > cables["length_m"].to_numpy(float)).sum()):
        findings.add(
            "costs",
            "Some stubs adjoin no longer cable",
            f"Replacing one costs as much as {costs.shortest_job_m:g} m",
            column="costs.shortest_job_m",
            value=f"{stubs:,} cables",
            severity="note",
        )
    loss = customer_loss(cables, tables.get("supply_loads"), steps, costs, findings)
    impacts = {"repair": repair, "customers": loss}
    impacts |= consequence_costs(cables, tables, costs, steps.off_after, findings)
    gains = replacement_gains(cables, tables, costs, findings)
    impact, failures = np.sum([*impacts.values()], axis=0), cables["expected_failures"].to_numpy(float)
    risk = failures * impact
    curves = FailureCurves.from_tables(tables["cable_curves"], tables["age_curves"])
    avoided = avoided_failures(curves if start is None else start.curves(tables), 1, settings)[:, 0]
    years = discounted_years(1, settings)[0] * (start is None or np.isnan(start.replaced_in(cables)))
    by_kind = {f"risk_{kind}": failures * cost for kind, cost in impacts.items()}
    by_kind |= {f"benefit_{kind}": avoided * cost for kind, cost in impacts.items()}
    by_kind |= {f"benefit_{kind}": years * gain for kind, gain in gains.items()}
    added = pd.DataFrame(
        {
            "repair_cost": repair,
            **steps.columns(),
            "impact": impact,
            "risk": risk,
            "replacement_cost": replacement,
            "risk_per_cost": risk / np.where(replacement > 0, replacement, np.nan),
            "benefit": avoided * impact + years * sum(gains.values()),
            **_bands(cables, curves, impact, settings, findings),
            "yearly_gain": sum(gains.values()) if gains else np.nan,
            **{column.name: by_kind.get(column.name, np.nan) for column in BY_KIND},
        },
        copy=False,
    )
    networks = tables["networks"]
    by_network = added["risk"].groupby(cables["network_id"].array, dropna=False).sum()
    return Risk(
        added,
        {
            "impact_check": impact_check,
            "risk_matrix": health.risk_matrix(
                added[["health_band", "criticality_band", "risk"]].join(
                    cables[["length_m", "expected_failures"]]
                )
            ),
            "networks": networks.assign(risk=by_network.reindex(networks["network_id"], fill_value=0).array),
        },
        findings.table(),
    )


def _bands(
    cables: pd.DataFrame, curves: FailureCurves, impact: Floats, settings: RiskSettings, findings: Findings
) -> dict[str, Floats | pd.Categorical]:
    life_years = health.expected_lives(cables["material"], settings, findings)
    by_age = health.age_health_index(curves.age.astype(float), life_years)

    scored = cables[["length_m", "expected_failures"]].assign(age_health_index=by_age, impact=impact)
    scale = BandScale.of(scored, settings)
    findings.add(
        "risk",
        "The health and criticality bands need a scale",
        f"K is {scale.health_k:.3g} failures per km-year, "
        f"and the reference impact {scale.reference_impact:,.0f}",
        severity="note",
    )
    return {"age_health_index": by_age, **scale.bands(scored, settings.horizon_years)}
