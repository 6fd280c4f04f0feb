"""Synthetic worlds that break the model's assumptions, each with its true future."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.facts import Facts
from riskpipe.results import Results
from tests.forecast.simulated import EFFECTS, Case, curves_of, simulate
from tests.outputs.report.examples import table

YEARS = np.arange(2000, 2040)
LOGGED = 20


@dataclass(frozen=True)
class World:
    case: Case
    future: np.ndarray
    """Each cable's true expected failures in each year from 2020."""


def world(count, seed, shapes=(2.5, 2.5), xlpe=EFFECTS["XLPE"], vintage=0.0, drift=0.0, weather=0.0):
    """`shapes` are of PILC and XLPE. The log rate changes by `vintage` for each year laid later, and by
    `drift` in each year of the log; after it the level stays."""
    cables, random = simulate(count, seed).cables, np.random.default_rng([seed, 1])
    laid, is_xlpe = cables["laid"].to_numpy()[:, None], (cables["material"] == "XLPE").to_numpy()[:, None]
    shape = np.where(is_xlpe, shapes[1], shapes[0])
    level = cables["level"].to_numpy()[:, None] * np.exp((xlpe - EFFECTS["XLPE"]) * is_xlpe)
    rate = level * np.diff((np.maximum(np.r_[YEARS, 2040] - laid, 0) / 50) ** shape)
    rate *= np.exp(vintage * (laid - 1960) + drift * (np.minimum(YEARS, 2019) - 2010))
    hardness = np.exp(random.normal(-(weather**2) / 2, weather, LOGGED))
    counts = random.poisson(rate[:, :LOGGED] * hardness)
    cable, year = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), LOGGED)
    failures = pd.DataFrame({"cable": cable, "time": 2000 + year + random.uniform(0.01, 0.95, len(year))})
    return World(Case(cables.assign(truth=rate[:, LOGGED:][:, :5].sum(axis=1)), failures), rate[:, LOGGED:])


def bursts(count, seed):
    """A fault trips three times on average, days apart, and the log counts every trip."""
    plain, random = world(count, seed), np.random.default_rng([seed, 2])
    faults = plain.case.failures
    trips = faults.loc[faults.index.repeat(random.geometric(1 / 3, len(faults)))].reset_index(drop=True)
    trips["time"] += random.uniform(0, 0.04, len(trips))
    return World(replace(plain.case, failures=trips), 3 * plain.future)


def overwritten(count, seed):
    """A fifth of the faults end in a replacement that overwrites the cable's record. Its outages then go to
    another cable, with a low confidence."""
    plain, random = world(count, seed), np.random.default_rng([seed, 2])
    cables, failures = plain.case.cables, plain.case.failures
    ending = failures[random.random(len(failures)) < 0.2].groupby("cable")["time"].min()
    ended = ending.reindex(cables.index)
    failures = failures[~(failures["time"] > ended[failures["cable"]].to_numpy())]
    is_lost = ended[failures["cable"]].notna().to_numpy()
    others = cables.index[ended.isna() & (cables["laid"] < 2000)].to_numpy()
    beside = others[np.searchsorted(others, failures["cable"]).clip(max=len(others) - 1)]
    failures = failures.assign(
        cable=np.where(is_lost, beside, failures["cable"]), link_confidence=np.where(is_lost, 0.3, 1.0)
    )
    is_new, laid = ended.notna().to_numpy(), np.floor(ended).fillna(cables["laid"])
    level = 0.5 * (cables["length_m"] / 100) ** 0.9 * np.exp(EFFECTS["XLPE"] + 0.4 * cables["damp"])
    new = level.to_numpy()[:, None] * np.diff(
        ((np.arange(2020, 2041) - laid.to_numpy()[:, None]) / 50) ** 2.5
    )
    cables = cables.assign(laid=laid, material=cables["material"].mask(is_new, "XLPE"))
    return World(Case(cables, failures), np.where(is_new[:, None], new, plain.future))


def last_failures_only(count, seed):
    plain = world(count, seed)
    last = plain.case.failures.groupby("cable", as_index=False)["time"].max()
    return World(replace(plain.case, failures=last), plain.future)


def feeder_names_only(count, seed):
    plain = world(count, seed)
    return World(plain.case.by_feeder(), plain.future)


WORLDS = {
    "as the model assumes": world,
    "paper does not age, polymer wears out": lambda n, seed: world(n, seed, shapes=(1, 3.5), xlpe=0.7),
    "vintage without ageing": lambda n, seed: world(n, seed, shapes=(1, 1), vintage=-0.035),
    "a level that falls 6% a year": lambda n, seed: world(n, seed, drift=-0.06),
    "a level that rises 5% a year": lambda n, seed: world(n, seed, drift=0.05),
    "hard and mild years": lambda n, seed: world(n, seed, weather=0.35),
    "faults that trip in bursts": bursts,
    "overwritten records": overwritten,
    "last failures only": last_failures_only,
    "feeder names only": feeder_names_only,
}


def weak_checks(case, forecast):
    """The names of the checks on the forecast that a run would call weak."""
    failures = case.failures
    outages = table(
        "outages",
        cable_id=np.where(failures["cable"] >= 0, "C", None),
        link_method=np.where(failures["cable"] >= 0, "recorded", "coarse"),
        link_confidence=1.0,
        link_note="",
        counted=True,
        is_ageing=True,
    )
    tables = forecast.tables | {"outages": outages, "findings": table("findings", **forecast.findings)}
    run = {"settings": {}, "observation": {"start": str(case.period.start), "end": str(case.period.end)}}
    return {check.name for check in evidence.forecast_checks(Facts(Results(tables, run))) if check.weakness}


def score(made, **settings):
    """Forecast over truth, for all cables and for each material; coverage; and the checks that are weak."""
    forecast, truth = made.case.forecast(**settings), made.future[:, :5].sum(axis=1)
    cables, long_run = forecast.cables, curves_of(forecast).old(20).sum(axis=1)
    material = made.case.cables["material"].to_numpy()
    worst = (cables["expected_failures"] / made.case.cables["length_m"]).rank(pct=True) > 0.97
    return {
        "5 years": cables["expected_failures"].sum() / truth.sum(),
        "worst cables": cables["expected_failures"][worst].sum() / truth[worst].sum(),
        **{
            f"20 years, {name}": long_run[material == name].sum() / made.future[material == name].sum()
            for name in ("PILC", "XLPE")
        },
        "coverage": np.mean(
            (cables["expected_failures_low"] <= truth) & (truth <= cables["expected_failures_high"])
        ),
        "weak": weak_checks(made.case, forecast),
    }


def is_near(scores):
    """Within 15% over five years, and within 30% for the worst cables and for each material's long run."""
    rest = [scores[name] for name in ("worst cables", "20 years, PILC", "20 years, XLPE")]
    return abs(scores["5 years"] - 1) <= 0.15 and max(abs(each - 1) for each in rest) <= 0.3
