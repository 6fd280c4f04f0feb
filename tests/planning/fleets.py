"""Made-up inputs for the planning stage, and brute force written from the definitions alone."""

import itertools
from dataclasses import dataclass, field
from functools import cache

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely

from riskpipe.config.root import Config
from riskpipe.inputs.tables.areas import Areas
from riskpipe.maintenance.results import CablePolicies
from riskpipe.parallel import serial
from riskpipe.planning import make_plan
from riskpipe.schema.base import TEXT

FIRST_YEAR = 2030
RATE, BENEFIT_YEARS, HORIZON = 0.04, 20, 5
CURVE = 0.002 * (1 + np.arange(150) / 12) ** 2


@dataclass
class Case:
    """Cable i lies along y = 10 i, so that a box picks it out; which cables adjoin is given separately."""

    cables: pd.DataFrame
    tables: dict
    policies: CablePolicies
    years: int
    layers: dict = field(default_factory=dict)

    def plan(self, scenarios=(), mapper=serial, costs=None, decisions=None, to_keep=None, **settings):
        for name in ("joint_works", "closed_areas", "region_areas"):
            if f"plan.{name}" in self.layers:
                settings[name] = {"path": "unread.gpkg"}
        settings = {"years": self.years, "draws": 0, "budget_curve": [], **settings}
        config = Config.model_validate({"plan": settings, "scenarios": list(scenarios), "costs": costs or {}})
        given = {"decisions": decisions, "to_keep": to_keep}
        return make_plan(
            self.cables, self.tables, self.policies, Areas(self.layers), config, FIRST_YEAR, mapper, **given
        )

    def add_areas(self, setting, cables, inside=1.0, **columns):
        """One box over the share `inside` of each of these cables."""
        ends = self.cables["length_m"].to_numpy()[cables] * inside
        boxes = shapely.box(-1, np.multiply(cables, 10) - 1, ends, np.multiply(cables, 10) + 1)
        layer = gpd.GeoDataFrame(
            {"name": "area", "file": "areas.gpkg", "row": 1, **columns}, range(len(boxes))
        )
        self.layers[f"plan.{setting}"] = layer.set_geometry(boxes).convert_dtypes(convert_floating=False)
        if "saving" in columns:
            self.layers[f"plan.{setting}"]["saving"] = layer["saving"].astype(float)

    def failures(self, cable, replaced_in, years):
        """Expected failures in each coming year, with `replaced_in` counted from 0, or None."""
        curves = self.tables["cable_curves"]
        age, level, new_level = (curves[name].array[cable] for name in ("age_years", "level", "new_level"))
        return np.array(
            [
                level * CURVE[age + year]
                if replaced_in is None or year < replaced_in
                else new_level * CURVE[year - replaced_in]
                for year in range(years)
            ]
        )

    def avoided(self, cable, year):
        saved = self.failures(cable, None, BENEFIT_YEARS) - self.failures(cable, year, BENEFIT_YEARS)
        return saved @ (1 + RATE) ** -np.arange(BENEFIT_YEARS, dtype=float)

    def graph(self):
        graph = nx.Graph(self.tables["cable_neighbours"].to_numpy().tolist())
        graph.add_nodes_from(self.cables["cable_id"])
        return graph


def made_up_case(seed, count=7, years=2, nodes=None, tree=False):
    """Cables between random nodes: few nodes give joints of many cables, loops and parallel cables."""
    random = np.random.default_rng(seed)
    ids = pd.array([f"c{index:04}" for index in range(count)], TEXT)
    length, age = random.lognormal(4, 0.6, count).round(), random.integers(1, 80, count)
    customers = random.integers(0, 60, count).astype(float)
    cables = gpd.GeoDataFrame(
        {
            "cable_id": ids,
            "install_year": FIRST_YEAR - age,
            "material": "PILC",
            "length_m": length,
            "feeder_id": "f1",
            "cost_class": None,
            "region": pd.array(np.resize(["North", "South"], count), TEXT),
            "customers": customers,
            "customer_minutes": customers * 120,
            "impact": 3500 + customers * 50,
            "replacement_cost": 110 * length,
        },
        geometry=shapely.linestrings(
            [[(0, 10 * index), (end, 10 * index)] for index, end in enumerate(length)]
        ),
    )
    ends = [set(random.choice(nodes or count, 2, replace=False)) for _ in range(count)]
    if tree:
        ends = [{index + 1, random.integers(max(index - 1, 0), index + 1)} for index in range(count)]
    at_node = {}
    for cable, own in enumerate(ends):
        for node in own:
            at_node.setdefault(node, []).append(cable)
    adjoining = sorted({pair for own in at_node.values() for pair in itertools.combinations(own, 2)})
    pairs = ids.to_numpy()[np.array(adjoining, int).reshape(-1, 2)]
    curves = {
        "age_years": age,
        "curve": 0,
        "level": random.gamma(2, 0.5, count) * length / 40,
        "new_curve": 0,
    }
    tables = {
        "cable_curves": pd.DataFrame(
            {"cable_id": ids, **curves, "new_level": 1.0, "own_cv": 0.5, "shared_sd": 0.1}
        ),
        "age_curves": pd.DataFrame({"curve": 0, "age_years": range(len(CURVE)), "failures_per_year": CURVE}),
        "cable_neighbours": pd.DataFrame(pairs, columns=["cable_id", "neighbour_id"], dtype=TEXT),
        "networks": pd.DataFrame({"customers": [400, 600]}),
    }
    replaced, deferred = random.uniform(5e3, 2e4, (count, years)), random.uniform(5e3, 2e4, count)
    best = np.where(replaced.min(axis=1) < deferred, FIRST_YEAR + replaced.argmin(axis=1), np.nan)
    advice = pd.DataFrame({"policy_replace_year": best, "meanwhile_action": "keep", "meanwhile_year": np.nan})
    advice["end_of_life_year"] = np.nan
    return Case(cables, tables, CablePolicies(advice, replaced, deferred, {}, pd.DataFrame()), years)


@cache
def parts_of_subsets(count, edges):
    """The connected parts of each subset of the cables, in the order of `itertools.product`."""
    graph = nx.empty_graph(count)
    graph.add_edges_from(edges)
    subsets = (np.flatnonzero(each).tolist() for each in itertools.product([0, 1], repeat=count))
    return [[*map(list, nx.connected_components(graph.subgraph(each)))] for each in subsets]


class EveryPlan:
    """All (years + 1)^n plans of a case, as arrays with one row per plan."""

    def __init__(self, case, mobilisation=0, saving=0):
        count, years = len(case.cables), case.years
        self.case, self.mobilisation = case, mobilisation
        self.option = np.array(list(itertools.product(range(years + 1), repeat=count)))
        self.unit_cost = case.cables["replacement_cost"].to_numpy()[:, None] * (np.ones(years) - saving)
        self.avoided = np.array(
            [[case.avoided(cable, year) for year in range(years)] for cable in range(count)]
        )
        self.unit_benefit = self.avoided * case.cables["impact"].to_numpy()[:, None]
        self.benefit = self.each(self.unit_benefit).sum(axis=1)

        place = {name: index for index, name in enumerate(case.cables["cable_id"])}
        self.parts = parts_of_subsets(count, tuple((place[a], place[b]) for a, b in case.graph().edges))
        parts = np.array([len(each) for each in self.parts])
        projects = [parts[(self.option == year + 1) @ 2 ** np.arange(count)[::-1]] for year in range(years)]
        self.spend = self.by_year(self.unit_cost) + mobilisation * np.transpose(projects)
        self.cost = self.spend.sum(axis=1)

        self.discount = (1 + RATE) ** -np.arange(years, dtype=float)
        self.unit_value = case.policies.cost_if_deferred[:, None] - case.policies.cost_if_replaced
        self.unit_value += case.cables[["replacement_cost"]].to_numpy() * saving * self.discount
        self.value = self.each(self.unit_value).sum(axis=1) - mobilisation * self.discount @ projects

    def all_projects(self, holds):
        """For each plan, whether `holds(cables, year)` of every one of its projects. Years count from 0."""
        count, result = len(self.case.cables), True
        for year in range(self.case.years):
            fine = np.array([all(holds(part, year) for part in each) for each in self.parts])
            result &= fine[(self.option == year + 1) @ 2 ** np.arange(count)[::-1]]
        return result

    def pays(self, cables, year):
        return self.unit_value[cables, year].sum() >= self.mobilisation * self.discount[year]

    def each(self, table):
        """Each cable's entry for its year, or 0."""
        return np.pad(table, ((0, 0), (1, 0)))[np.arange(len(table)), self.option]

    def by_year(self, table):
        taken = self.each(np.broadcast_to(table, self.unit_cost.shape))
        return np.transpose(
            [(taken * (self.option == year + 1)).sum(axis=1) for year in range(self.case.years)]
        )

    def risk(self, years):
        """The fleet's risk over the years that the slice `years` selects."""
        case, options = self.case, [None, *range(self.case.years)]
        table = np.array(
            [
                [case.failures(cable, year, HORIZON)[years].sum() for year in options]
                for cable in case.cables.index
            ]
        )
        return (table * case.cables["impact"].to_numpy()[:, None])[case.cables.index, self.option].sum(axis=1)

    def row_of(self, plan):
        option = (plan.cables["action_year"] - FIRST_YEAR + 1).where(plan.cables["action"] == "replace", 0)
        return np.flatnonzero((self.option == option.to_numpy(int)).all(axis=1))[0]
