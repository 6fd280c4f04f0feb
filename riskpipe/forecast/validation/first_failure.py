"""Curves and scores for the first observed failure of each cable."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.estimators.design_matrix import INSTALL_YEAR, MOST_CLASSES, Design
from riskpipe.forecast.estimators.hypothesis_tests import ChiSquareTest
from riskpipe.forecast.estimators.kaplan_meier import kaplan_meier, log_rank
from riskpipe.forecast.estimators.newton import NotConvergedError
from riskpipe.forecast.estimators.risk_sets import RiskSets
from riskpipe.forecast.fleet import LOADS, Fleet
from riskpipe.forecast.models.cox import CoxModel, Rows, fit_baseline, make_rows
from riskpipe.forecast.validation.brier import Brier
from riskpipe.forecast.validation.concordance import concordance

LEAST_AT_RISK = 10


def first_failures(fleet: Fleet) -> Rows:
    """One row for each sampled cable, from its entry to its first failure or its exit."""
    history = fleet.history
    first = np.full(len(history.laid), np.inf)
    np.minimum.at(first, history.failures.cable, history.failures.time)
    cable = np.flatnonzero(fleet.sampled & history.observed)
    failed = np.isfinite(first[cable])
    stop = np.where(failed, first[cable], np.minimum(history.removed[cable], history.end))
    return make_rows(fleet, cable, np.maximum(history.laid[cable], history.start), stop, failed)


def survival_tables(
    rows: Rows, groupings: dict[str, pd.Series]
) -> tuple[dict[str, pd.DataFrame], list[ChiSquareTest]]:
    """Kaplan-Meier curves for all cables and by class, with a log-rank test for each grouping.

    A curve starts at the first age with ten cables at risk: one failure among two would halve it for good.
    The curves of one grouping start at one age, or a class seen from an earlier age would look the worse for
    it.
    """
    failed = rows.failures > 0
    curves, medians, tests = [], [], []
    classes = {"all": pd.Series("all", range(len(failed)))}
    classes |= {name: values.take(rows.cable).reset_index(drop=True) for name, values in groupings.items()}
    for grouping, values in classes.items():
        counts = values.value_counts().sort_index()
        names = counts[counts >= LEAST_AT_RISK].nlargest(MOST_CLASSES).index
        if grouping != "all" and len(names) < 2:
            continue
        group = np.asarray(pd.Categorical(values, list(names)).codes, np.int64)
        begins, is_common = _starting_ages(rows, failed, group, len(names))
        for code, (name, begin) in enumerate(zip(names, begins, strict=True)):
            start, stop, ends = (column[group == code] for column in (rows.start, rows.stop, failed))
            entries, exits = np.sort(start), np.sort(stop)
            kept = stop > begin
            curve = kaplan_meier(RiskSets(np.maximum(start, begin)[kept], stop[kept], ends[kept]))
            ages = np.unique(np.r_[np.arange(np.ceil(begin), exits[-1]), begin, exits[-1]])
            key = {"grouping": grouping, "class_name": name}
            table = dict(zip(("survival", "survival_low", "survival_high"), curve.at(ages).T, strict=True))
            at_risk = np.searchsorted(entries, ages, side="right") - np.searchsorted(exits, ages)
            curves.append(pd.DataFrame(table | key | {"age_years": ages, "at_risk": at_risk}))
            limits = zip(
                ("median_years", "median_low_years", "median_high_years"), curve.median(), strict=True
            )
            own = {"start_age_years": begin, "stands_apart": not is_common[code]}
            medians.append(key | own | {"cables": kept.sum(), "failures": ends[kept].sum()} | dict(limits))
        if grouping != "all":
            known = group >= 0
            statistic, freedom = log_rank(
                RiskSets(rows.start[known], rows.stop[known], failed[known]), group[known]
            )
            caveat = " The classes are made from these failures, so this proves nothing." * (
                grouping != "material"
            )
            yes, no = f"The classes differ.{caveat}", "No clear difference between the classes."
            tests.append(ChiSquareTest("log-rank", grouping, statistic, freedom, yes, no))
    if not curves:
        return {}, []
    return {
        "survival_curves": pd.concat(curves, ignore_index=True),
        "survival_medians": pd.DataFrame(medians),
    }, tests


def _starting_ages(rows: Rows, failed: Bools, group: Ints, count: int) -> tuple[Floats, Bools]:
    """Return the age at which each class's curve starts, and whether that is the common one.

    That is the age from which the classes show most of their failures, by the sum of the logs: so it takes in
    as many classes as it can. A class with too few cables at that age starts at its own first age.
    """
    members = [group == code for code in range(count)]
    spans = [(np.sort(rows.start[own]), np.sort(rows.stop[own])) for own in members]

    def is_seen(span: tuple[Floats, Floats], ages: Floats) -> Bools:
        return (
            np.searchsorted(span[0], ages, "right") - np.searchsorted(span[1], ages, "right") >= LEAST_AT_RISK
        )

    firsts = np.array([span[0][is_seen(span, span[0]).argmax()] for span in spans])
    if not count:
        return firsts, np.zeros(0, bool)
    ages = np.sort(firsts)
    seen = np.array([is_seen(span, ages) for span in spans])
    later = np.array([(rows.stop[own & failed, None] > ages).sum(axis=0) for own in members])
    best = (seen * np.log(2 + later)).sum(axis=0).argmax()
    return np.where(seen[:, best], ages[best], firsts), seen[:, best] | (firsts == ages[best])


def validation_tables(rows: Rows, cox: CoxModel) -> dict[str, pd.DataFrame]:
    """Score Kaplan-Meier, the selected Cox model and one-covariate Cox models, on covariates as at entry."""
    history = cox.fleet.history
    brier = Brier(rows.start, rows.stop, rows.failures > 0, history.end - history.laid[rows.cable])
    if not len(brier.ages):
        return {}
    # Kaplan-Meier as a hazard, so that it can be taken from any entry age even after it has reached zero.
    staying = 1 - rows.sets.ties / rows.sets.at_risk(np.ones(len(rows.cable)))
    running = np.r_[0, np.cumsum(-np.log(np.maximum(staying, 1e-12)))]

    def reference(age: Floats) -> Floats:
        return running[np.searchsorted(rows.sets.ages, age, side="right")]

    predictors = {
        "kaplan_meier": (reference, np.ones(len(rows.cable))),
        "cox": (cox.baseline.cumulative, cox.ratio(rows.covariates)),
    }
    candidates = Design.learn(rows.covariates, rows.failures).without_gap_marks(LOADS)
    for name, covariate in candidates.covariates.items():
        if name == INSTALL_YEAR and name not in cox.design.covariates:
            continue
        alone = Design({name: covariate}, {})
        matrix = alone.matrix(rows.covariates)
        try:
            fit = Cox(rows.sets, matrix).fit(alone.prior())
            predictors[f"cox: {name}"] = (
                fit_baseline(rows, alone, fit).cumulative,
                np.exp(matrix @ fit.estimate),
            )
        except NotConvergedError:
            predictors[f"cox: {name}"] = (reference, np.full(len(rows.cable), np.nan))
    curves = {name: brier.curve(*predictor) for name, predictor in predictors.items()}
    scores = pd.DataFrame(
        {
            "model": list(predictors),
            "concordance": [
                np.nan if np.isnan(ratio).any() else concordance(rows.sets, ratio)
                for _, ratio in predictors.values()
            ],
            "integrated_brier": [curve.mean() for curve in curves.values()],
        }
    )
    scores["brier_skill"] = 1 - scores["integrated_brier"] / scores["integrated_brier"][0]
    long = pd.DataFrame(
        {
            "age_years": np.tile(brier.ages, len(curves)),
            "model": np.repeat(list(curves), len(brier.ages)),
            "brier_score": np.concatenate(list(curves.values())),
        }
    )
    return {"brier_curves": long, "validation_scores": scores}
