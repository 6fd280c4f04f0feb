"""The default model: a power law, times what each cable's own failures say."""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.forecast.estimators.design_matrix import LENGTH
from riskpipe.forecast.models.candidates import DEFAULT, FittedModels
from riskpipe.forecast.models.description import Description, Row
from riskpipe.forecast.models.protocol import Candidate
from riskpipe.forecast.power_law.fitting import fit_with_frailty
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.own_history import OwnFailuresRule, OwnHistory
from riskpipe.forecast.power_law.terms import CLASS_SHAPE, SHAPE
from riskpipe.forecast.validation.goodness_of_fit import age_trend, frailty_test

OWN_FAILURES = "own failures"
_LEAST_SHAPE = 0.5
"""Below it the scale is too vast or too small to mean anything."""


@dataclass(frozen=True)
class PowerLawModel:
    law: PowerLaw
    own: OwnHistory | None = None

    def expected(self, start: float, stop: float) -> Floats:
        return self.law.expected(start, stop) * (self.own.factor if self.own else 1)

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        return self.law.effects(start, stop) | ({OWN_FAILURES: np.log(self.own.factor)} if self.own else {})

    def describe(self) -> Description:
        law, fit, columns = self.law, self.law.maximum, slice(1, len(self.law.coefficients))
        row: Row = {"failures": law.fleet.log.count, "parameters": len(fit.estimate)}
        if further := law.names[1:]:  # effects that are shrunk together are not parameters in AIC's sense
            row = {"failures": law.fleet.log.count, "note": f"It allows for: {'; '.join(further)}."}
        found = Description(
            row | {"log_likelihood": fit.log_likelihood, "aic": np.nan if further else fit.aic}
        )
        found.add_design(
            law.design, fit.estimate[columns], fit.covariance[columns, columns], law.fleet.covariates
        )
        _add_age_curve(found, law)
        for name in further:
            found.add_number(f"deviation of {name}", law.deviations[name])
        if self.own:
            found.add_positive("frailty shape", law.frailty_shape, fit.covariance[-1, -1])
            self._add_own_history(found, law.frailty_shape)
            found.tests.extend([age_trend(DEFAULT, law), frailty_test(DEFAULT, law)])
        return found

    def _add_own_history(self, found: Description, frailty_shape: float) -> None:
        if self.own and self.own.rule != OwnFailuresRule(frailty_shape):
            for name, value in self.own.rule._asdict().items():
                found.add_number(f"own failures: {name}", value)


def _add_age_curve(found: Description, law: PowerLaw) -> None:
    fit, column = law.maximum, len(law.coefficients)
    shape, slopes = 1 + law.effect_of(SHAPE)[0], np.zeros(len(fit.estimate))
    if SHAPE in law.names:
        found.add_number("shape", shape, np.sqrt(fit.covariance[column, column]))
    if CLASS_SHAPE in law.names:
        own = law.terms.positions(law.names, column)[CLASS_SHAPE]
        for label, value, row in zip(law.fleet.classes.labels, law.shapes, own, strict=True):
            both = np.ix_([column, row], [column, row])
            found.add_number(f"shape: {label}", value, np.sqrt(fit.covariance[both].sum()))
    elif shape >= _LEAST_SHAPE:
        # The rate exp(β) (a / reference)^(shape - 1) adds up to 1 by the age that is the scale.
        reference = law.terms.reference_age
        log_ratio = -(law.coefficients[0] + np.log(reference / shape)) / shape
        slopes[0] = -1 / shape
        if SHAPE in law.names:
            slopes[column] = (1 / shape - log_ratio) / shape
        of = "a typical cable of the reference classes" if LENGTH in law.design.covariates else "1 km"
        variance = float(slopes @ fit.covariance @ slopes)
        found.add_positive(f"scale in years, for {of}", reference * np.exp(log_ratio), variance)


def fit(fitted: FittedModels) -> PowerLawModel:
    law = fit_with_frailty(fitted.fleet, fitted.chosen)
    return PowerLawModel(law, OwnHistory.of(law, np.ones(len(law.rate)), law.frailty_shape))


def power_law_model(fitted: FittedModels, name: str = DEFAULT) -> PowerLawModel:
    model = fitted.need(name)
    assert isinstance(model, PowerLawModel)
    return model


CANDIDATE = Candidate(fit, least_failures=15)
