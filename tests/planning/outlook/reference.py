"""A synthetic fleet for the real stages, and a simulation of its renewal written from the manual alone."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from riskpipe.config.root import Config
from riskpipe.inputs.tables.areas import Areas
from riskpipe.maintenance import solve_cable_policies
from riskpipe.planning import make_plan
from riskpipe.risk import assess_risk
from riskpipe.risk.plan_start import PlanStart
from riskpipe.schema.base import TEXT

FIRST_YEAR, CUSTOMERS = 2030, 5000
MATERIALS = ("PILC", "PVC", "XLPE")
MEASURES = ["spend", "length_km", "failures", "risk", "saifi", "saidi_min", "mean_age_years"]


def forecast_tables(count, seed):
    """Streets of five cables. Three materials age in their own ways, and new cables are of the last."""
    random = np.random.default_rng(seed)
    ids = "c" + pd.Series(np.arange(count)).astype(TEXT)
    street = np.arange(count) // 5
    age = random.integers(1, 90, street[-1] + 1)[street] + random.integers(0, 3, count)
    curve, length_m = np.digitize(age, (60, 30)), random.lognormal(4, 0.6, count).clip(6)
    ages = np.arange(251) + 0.5
    baselines = np.array([shape / 75 * (ages / 75) ** (shape - 1) for shape in (3.2, 2.4, 2.0)])
    level = length_m / 60 * random.gamma(2, 0.5, count)
    cables = pd.DataFrame(
        {
            "cable_id": ids,
            "install_year": pd.array(FIRST_YEAR - age, "Int64"),
            "install_estimated": False,
            "failures_observed": 0,
            "material": pd.array(MATERIALS, TEXT)[curve],
            "voltage_kv": np.where(street % 4, 0.4, 11),
            "length_m": length_m,
            "customers": random.integers(1, 120, count).astype(float),
            "expected_failures": level * baselines[curve[:, None], age[:, None] + np.arange(5)].sum(axis=1),
            **dict.fromkeys(
                ("cost_class", "network_id", "feeder_id", "region"), pd.array([None] * count, TEXT)
            ),
        }
    )
    which, at_age = np.indices(baselines.shape).reshape(2, -1)
    first = np.flatnonzero(street[1:] == street[:-1])
    return {
        "cables": cables,
        "cable_curves": pd.DataFrame(
            {"cable_id": ids, "age_years": age, "curve": curve, "level": level, "new_curve": 2}
            | {"new_level": length_m / 150, "own_cv": 0.6, "shared_sd": 0.05}
        ),
        "age_curves": pd.DataFrame(
            {"curve": which, "age_years": at_age, "failures_per_year": baselines.ravel()}
            | dict.fromkeys(("material", "ageing_class"), np.array(MATERIALS)[which])
            | {"level_sd": 0.1, "own_shape_error": 0.3 * np.log((at_age + 0.5) / 50), "drift_sd": 0.005}
        ),
        "cable_neighbours": pd.DataFrame(
            {"cable_id": ids.array[first], "neighbour_id": ids.array[first + 1]}
        ),
        "networks": pd.DataFrame({"network_id": ["all"], "customers": CUSTOMERS}),
        "outages": pd.DataFrame({"duration_min": [120.0], "counted": True, "is_ageing": True}),
    }


@dataclass(frozen=True)
class Planned:
    tables: dict
    config: Config
    findings: pd.DataFrame

    def strategy(self, name):
        rows = self.tables["renewal_outlook"]
        return rows[rows["strategy"] == name].reset_index(drop=True)


def with_columns(cables, *added):
    joined = pd.concat([cables, *added], axis=1)
    return joined.loc[:, ~joined.columns.duplicated(keep="last")]


def planned(tables, **settings):
    """Run the stages after the forecast."""
    quick = {"draws": 0, "budget_curve": [], "gap": 0.01, "sensitivity": False}
    config = Config.model_validate(settings | {"plan": quick | settings.get("plan", {})})
    start = PlanStart.of(config.plan, FIRST_YEAR)
    cables = tables["cables"]
    cables = with_columns(cables, assess_risk(cables, tables, config.risk, config.costs, start).cables)
    policies = solve_cable_policies(
        start.cables(cables, tables),
        start.curves(tables),
        config.policy,
        config.risk.discount_rate,
        start.first_year,
        config.plan.years,
    )
    plan = make_plan(
        cables, tables | {"cables": cables}, policies, Areas({}), config, FIRST_YEAR, with_outlook=True
    )
    cables = with_columns(cables, policies.cables, plan.cables)
    return Planned({**tables, **plan.tables, "cables": cables}, config, plan.findings)


class Simulation:
    """Renews the cables of published tables a year at a time. It knows no stubs and no later first year.

    With `lives`, failures are drawn: each cable lives that many times over, each time with its own frailty.
    """

    def __init__(self, tables, config, customers, lives=0, seed=0):
        self.tables, self.config, self.customers, self.lives = tables, config, customers, lives
        self.cables, self.random = tables["cables"], np.random.default_rng(seed)
        self.first_year = int(tables["plan_years"]["year"].iloc[0])
        curves = tables["age_curves"].groupby("curve")["failures_per_year"]
        self.baselines = np.array([rows.to_numpy() for _, rows in curves])
        self.near = [[] for _ in range(len(self.cables))]
        place = pd.Index(self.cables["cable_id"]).get_indexer
        for a, b in zip(*(place(ids) for _, ids in tables["cable_neighbours"].items()), strict=True):
            self.near[a].append(b)
            self.near[b].append(a)
        self.impact, self.cost, self.km = map(self.column, ("impact", "replacement_cost", "length_m"))
        self.km = self.km / 1000
        self.lost = [self.column(name) for name in ("customers", "customer_minutes")]
        self.schedules = self.cables["policy_schedule"].fillna("").tolist()
        works = tables["replacements"]
        self.works = place(works["cable_id"]), works["year"].to_numpy(int), works["joint_saving"].to_numpy()

    def column(self, name, empty=0):
        return self.cables[name].to_numpy(float, na_value=empty).copy()

    def run(self, strategy):
        curves, lives = self.tables["cable_curves"], self.config.risk.expected_life_by_material
        self.age, self.curve, self.new_curve = (
            curves[n].to_numpy(int).copy() for n in ("age_years", "curve", "new_curve")
        )
        self.level, self.new_level = curves["level"].to_numpy().copy(), curves["new_level"].to_numpy()
        self.gain, self.end = self.column("yearly_gain"), self.column("end_of_life_year", np.inf)
        self.life = np.array([lives.get(name, 80) for name in self.cables["material"]])
        self.today = self.failures() @ self.impact
        variance = np.maximum(curves["own_cv"].to_numpy() ** 2, 1e-9)
        self.frailty = self.random.gamma(self.lives / variance, variance)
        choose, rows = getattr(self, strategy.replace("'", "").replace(" ", "_")), []
        for year in range(self.first_year, self.first_year + self.config.plan.outlook_years):
            self.year, self.spend, self.laid, self.projects = year, 0, 0, DisjointSet()
            choose()
            failures = self.failures()
            if self.lives:
                failures = self.random.poisson(failures * self.frailty) / self.lives
            lost = [failures @ each / self.customers for each in self.lost]
            mean_age = np.average(self.age, weights=self.km)
            rows.append([self.spend, self.laid, failures.sum(), failures @ self.impact, *lost, mean_age])
            self.age += 1
        return pd.DataFrame(rows, columns=MEASURES)

    def failures(self, ahead=0):
        return self.level * self.baselines[self.curve, np.minimum(self.age + ahead, 250)]

    def replace(self, cable):
        joined = {self.projects[other] for other in self.near[cable] if other in self.projects}
        self.projects.add(cable)
        for other in joined:
            self.projects.merge(cable, other)
        self.spend += self.cost[cable] + self.config.plan.mobilisation_cost * (1 - len(joined))
        self.laid += self.km[cable]
        self.age[cable], self.gain[cable], self.end[cable], self.frailty[cable] = 0, 0, np.inf, self.lives
        self.curve[cable], self.level[cable] = self.new_curve[cable], self.new_level[cable]
        self.life[cable] = self.config.risk.expected_life_by_material.get("XLPE", 80)

    def replace_all(self, marked):
        for cable in np.flatnonzero(marked):
            self.replace(cable)

    def ranking(self):
        ahead = np.arange(self.config.risk.benefit_years)[:, None]
        saved = self.failures(ahead) - self.new_level * self.baselines[self.new_curve, ahead]
        benefit = ((saved * self.impact + self.gain) / (1 + self.config.risk.discount_rate) ** ahead).sum(
            axis=0
        )
        ratio, is_due = benefit / (self.cost + self.config.plan.mobilisation_cost), self.end <= self.year
        order = np.lexsort((-ratio, ~is_due))
        return order[((ratio > 1e-12) | is_due)[order]]

    def do_nothing(self):
        pass

    def replace_at_age(self):
        self.replace_all((self.age >= self.life) | (self.end <= self.year))

    def economic_optimum(self):
        in_this_year = re.compile(f"replace [^;]*{self.year}")
        self.replace_all([bool(in_this_year.search(text)) for text in self.schedules])

    def this_budget(self):
        (cable, year, joint_saving), settings = self.works, self.config.plan
        if self.year < self.first_year + settings.years:
            self.replace_all(np.isin(np.arange(len(self.cost)), cable[year == self.year]))
            self.spend -= joint_saving[year == self.year].sum()
            return
        budget, km = np.ravel(settings.budget_per_year)[-1], settings.km_per_year or np.inf
        for cable in self.ranking():
            if (
                self.spend + self.cost[cable] + settings.mobilisation_cost <= budget
                and self.laid + self.km[cable] <= km
            ):
                self.replace(cable)

    def hold_todays_level(self):
        self.replace_all(self.end <= self.year)
        relief = (self.failures() - self.new_level * self.baselines[self.new_curve, 0]) * self.impact
        for cable in self.ranking():
            if self.failures() @ self.impact <= self.today * (1 + 1e-12):
                break
            if relief[cable] > 0:
                self.replace(cable)
