"""What the forecast publishes."""

from riskpipe.config.model import MODELS as _MODELS
from riskpipe.schema.base import SHARE, YEAR, Column, Table

MODEL_LABELS = {
    "oldest_first": "Oldest first",
    "most_failures_first": "Most past failures first",
    **_MODELS,
    "kaplan_meier": "Kaplan-Meier",
}
"""What people read for each model and ranking."""

CABLE_COLUMNS = (
    Column(
        "expected_failures",
        "number",
        "Expected failures",
        "Ageing failures over the risk horizon.",
        additive=True,
        listed=True,
    ),
    Column(
        "expected_failures_low",
        "number",
        "Expected failures, low",
        "Lower 95% limit of the cable's true expected failures.",
    ),
    Column(
        "expected_failures_high",
        "number",
        "Expected failures, high",
        "Upper 95% limit of the cable's true expected failures.",
    ),
    Column(
        "failure_probability",
        "number",
        "Failure probability",
        "The chance of at least one ageing failure over the risk horizon.",
        SHARE,
    ),
    Column(
        "forecast_drivers",
        "text",
        "Forecast drivers",
        "What most sets the cable's rate per km apart from that of an average cable, as factors.",
    ),
)

_MODEL = Column("model", "text", "Model", "The name of the model or ranking.")
_CUTOFF = Column("cutoff_year", "integer", "Cut-off", "The last year that the model was fitted on.", YEAR)
_AGE = Column("age_years", "number", "Age", "The cable's age.", "years")
_OBSERVED = Column("observed", "number", "Observed failures", "Ageing failures linked to these cables.")
_FORECAST = Column("forecast", "number", "Forecast failures", "Failures forecast for these cables.")
_FITTED = Column("fitted", "number", "Fitted failures", "Failures that the model expects of these cables.")
_EXPOSURE = Column("exposure_km_years", "number", "Exposure", "Length times years in service.", "km years")
_GROUPING = Column(
    "grouping",
    "text",
    "Grouping",
    "`all`, `material` or `quality_class`. Quality classes are made from the same failures, so their curves "
    "describe the past and prove nothing.",
)
_GROUP = Column("class_name", "text", "Class", "The material or quality class, or `all`.")
_P_VALUE = Column("p_value", "number", "p-value", "The chance of so large a statistic if there is no effect.")

CABLE_CURVES = Table(
    "cable_curves",
    "Each cable's forecast by year: its level times its curve in `age_curves`.",
    (
        Column("cable_id", "text", "Cable", "The cable's id."),
        Column("age_years", "integer", "Age", "Whole years when the first plan year begins.", "years"),
        Column("curve", "integer", "Curve", "The cable's curve."),
        Column("level", "number", "Level", "The factor on that curve."),
        Column("new_curve", "integer", "New curve", "The curve of the cable that would replace it."),
        Column("new_level", "number", "New level", "The factor on that curve."),
        Column("own_cv", "number", "Own uncertainty", "The level's own standard deviation over its mean."),
        Column("shared_sd", "number", "Shared uncertainty", "The deviation of log level that all share."),
        Column("cox_ratio", "number", "Cox hazard ratio", "The factor on `cox_baseline`, given its history."),
    ),
)
AGE_CURVES = Table(
    "age_curves",
    "How the failure rate changes with age.",
    (
        Column("curve", "integer", "Curve", "The curve's number, from 0."),
        Column("age_years", "integer", "Age", "The age at which the year begins.", "years"),
        Column("failures_per_year", "number", "Failures", "Expected failures at level 1.", "per year"),
        Column("material", "text", "Material", "Of the cables on this curve, or of their replacements."),
        Column(
            "ageing_class",
            "text",
            "Ageing class",
            "The material, with the voltage level if there are several. Curves of one class err together.",
        ),
        Column("level_sd", "number", "Level uncertainty", "The deviation of log level of this class alone."),
        Column(
            "own_shape_error",
            "number",
            "Own shape error",
            "The change in log failures at this age, if this class's shape is one deviation higher.",
        ),
        Column(
            "shared_shape_error",
            "number",
            "Shared shape error",
            "The change in log failures at this age, if the shape that all share is one deviation higher.",
        ),
        Column("drift_sd", "number", "Drift uncertainty", "The deviation of the yearly drift in log level."),
    ),
)
FLEET_FORECAST = Table(
    "fleet_forecast",
    "Ageing failures of all cables in each coming year, if none is replaced.",
    (
        Column("year", "integer", "Year", "The year forecast.", YEAR),
        Column("expected_failures", "number", "Expected failures", "The forecast."),
        Column("expected_low", "number", "Expected, low", "Lower 95% limit of the true expectation."),
        Column("expected_high", "number", "Expected, high", "Upper 95% limit of the true expectation."),
        Column("count_low", "number", "Count, low", "Lower 95% limit of the number that will happen."),
        Column("count_high", "number", "Count, high", "Upper 95% limit of the number that will happen."),
    ),
)
MODELS = Table(
    "models",
    "The models that were fitted, and which one feeds the risk.",
    (
        _MODEL,
        Column("label", "text", "Name", "The model's name in words."),
        Column("selected", "boolean", "Selected", "Whether it feeds the risk and the policies."),
        Column("failures", "integer", "Failures", "The failures that it was fitted on."),
        Column("parameters", "integer", "Parameters", "How many numbers were estimated."),
        Column(
            "log_likelihood", "number", "Log-likelihood", "Partial for Cox, so not comparable with others."
        ),
        Column("aic", "number", "AIC", "Akaike's criterion; lower is better."),
        Column("r_squared", "number", "R²", "Cox's likelihood-ratio R², 1 - exp(-χ² / cables).", SHARE),
        Column("note", "text", "Note", "Why it was selected, or what limits it."),
    ),
)
MODEL_COVARIATES = Table(
    "model_covariates",
    "Every candidate covariate, and what each model did with it.",
    (
        _MODEL,
        Column("covariate", "text", "Covariate", "The covariate's name."),
        Column("used", "boolean", "Used", "Whether the fitted model holds it."),
        Column("reason", "text", "Reason", "Why it was left out."),
        Column("missing_share", "number", "Missing", "The share of cables that have no value.", SHARE),
    ),
)
MODEL_COEFFICIENTS = Table(
    "model_coefficients",
    "Estimates with 95% limits. The errors of Cox models are clustered by cable.",
    (
        _MODEL,
        Column("covariate", "text", "Covariate", "The covariate; empty for shape, scale and frailty."),
        Column("term", "text", "Term", "The comparison or step that the estimate is for."),
        Column("step", "number", "Step", "The change in a number, or in its logarithm, that this is for."),
        Column("estimate", "number", "Estimate", "The coefficient, or the parameter's value."),
        Column("std_error", "number", "Standard error", "The estimate's standard error."),
        Column("estimate_low", "number", "Estimate, low", "Lower 95% limit."),
        Column("estimate_high", "number", "Estimate, high", "Upper 95% limit."),
        Column("hazard_ratio", "number", "Hazard ratio", "The factor on the rate; covariates only."),
        Column("hazard_ratio_low", "number", "Hazard ratio, low", "Lower 95% limit."),
        Column("hazard_ratio_high", "number", "Hazard ratio, high", "Upper 95% limit."),
        _P_VALUE,
    ),
)
MODEL_TESTS = Table(
    "model_tests",
    "Statistical tests, each with a χ² statistic.",
    (
        Column("test", "text", "Test", "`log-rank`, `proportional hazards`, `trend with age` or the like."),
        Column("subject", "text", "Subject", "The grouping, covariate or model that was tested."),
        Column("statistic", "number", "χ²", "The test statistic."),
        Column("degrees_of_freedom", "integer", "Degrees of freedom", "Of the statistic."),
        _P_VALUE,
        Column("conclusion", "text", "Conclusion", "The result in words, at the 5% level."),
    ),
)
SURVIVAL_CURVES = Table(
    "survival_curves",
    "Kaplan-Meier curves to the first observed failure, with delayed entry.",
    (
        _GROUPING,
        _GROUP,
        _AGE,
        Column("survival", "number", "Survival", "The share that reaches this age with no failure.", SHARE),
        Column("survival_low", "number", "Survival, low", "Lower 95% log-log limit.", SHARE),
        Column("survival_high", "number", "Survival, high", "Upper 95% log-log limit.", SHARE),
        Column("at_risk", "integer", "At risk", "Cables under observation at this age."),
    ),
)
SURVIVAL_MEDIANS = Table(
    "survival_medians",
    "Median age at the first observed failure. It is empty where the curve stays above one half.",
    (
        _GROUPING,
        _GROUP,
        Column("cables", "integer", "Cables", "Cables behind the curve."),
        Column("failures", "integer", "Failures", "Those of them that failed."),
        Column("median_years", "number", "Median", "Where the curve reaches one half.", "years"),
        Column("median_low_years", "number", "Median, low", "Lower 95% limit.", "years"),
        Column("median_high_years", "number", "Median, high", "Upper 95% limit.", "years"),
        Column("start_age_years", "number", "From age", "The age at which the curve starts at 1.", "years"),
        Column(
            "stands_apart",
            "boolean",
            "Stands apart",
            "The class was not seen at the others' starting age, so it cannot be compared with them.",
        ),
    ),
)
COX_BASELINE = Table(
    "cox_baseline",
    "The Cox model's cumulative hazard for a cable whose `cox_ratio` is 1.",
    (
        _AGE,
        Column("cumulative_hazard", "number", "Cumulative hazard", "Expected failures up to this age."),
        Column("is_tail", "boolean", "Tail", "Whether a power law stands in, for lack of cables so old."),
    ),
)
FITTED_BY_YEAR = Table(
    "fitted_by_year",
    "Observed against fitted failures in each year of the log.",
    (_MODEL, Column("year", "integer", "Year", "The year.", YEAR), _EXPOSURE, _OBSERVED, _FITTED),
)
FITTED_BY_AGE = Table(
    "fitted_by_age",
    "Observed against fitted failures in each five-year band of age.",
    (
        _MODEL,
        Column("age_years", "integer", "Age", "The age at which the band begins.", "years"),
        _EXPOSURE,
        _OBSERVED,
        _FITTED,
    ),
)
BRIER_CURVES = Table(
    "brier_curves",
    "Prediction error for the first observed failure, by age, weighted for censoring and entry.",
    (
        Column("model", "text", "Model", "`kaplan_meier`, `cox`, or `cox: ` and a single covariate."),
        _AGE,
        Column("brier_score", "number", "Brier score", "The mean squared error; lower is better."),
    ),
)
VALIDATION_SCORES = Table(
    "validation_scores",
    "How well each survival model fits the years that it was fitted on.",
    (
        BRIER_CURVES["model"],
        Column("concordance", "number", "Concordance", "The share of pairs in the right order.", SHARE),
        Column("integrated_brier", "number", "Integrated Brier score", "The Brier curve's mean over age."),
        Column("brier_skill", "number", "Brier skill", "The share of Kaplan-Meier's error removed.", SHARE),
    ),
)
BACKTEST_SCORES = Table(
    "backtest_scores",
    "Each model and simple ranking, fitted up to a cut-off and scored on the years after it.",
    (
        _CUTOFF,
        _MODEL,
        Column("selected", "boolean", "Selected", "Whether this model feeds the risk."),
        Column("test_years", "integer", "Years scored", "How many years after the cut-off.", "years"),
        Column("observed", "number", "Observed failures", "Ageing failures, scaled up for unplaced ones."),
        _FORECAST,
        Column("forecast_ratio", "number", "Forecast / observed", "1 is right; empty for a ranking."),
        Column("deviance", "number", "Deviance", "Poisson deviance over the cables; lower is better."),
        Column("capture_5", "number", "Capture at 5%", "Later failures on the worst 5% of length.", SHARE),
        Column("capture_10", "number", "Capture at 10%", "Later failures on the worst 10% of length.", SHARE),
        Column("capture_20", "number", "Capture at 20%", "Later failures on the worst 20% of length.", SHARE),
        Column("capture_10_sd", "number", "Deviation at 10%", "Sampling deviation of capture at 10%.", SHARE),
        Column("placed", "integer", "Placed failures", "Those of the observed with a cable or a feeder."),
        Column(
            "lead_on_rule_sd",
            "number",
            "Deviation of the lead",
            "Sampling deviation of the lead in capture at 10% on most past failures first.",
            SHARE,
        ),
        Column("worst_forecast", "number", "Forecast on the worst 3%", "On the 3% of length ranked worst."),
        Column("worst_observed", "number", "Observed on the worst 3%", "On the 3% of length ranked worst."),
    ),
)
CAPTURE_CURVES = Table(
    "capture_curves",
    "The share of later failures on the worst part of the network, ranked by forecast per metre.",
    (
        _CUTOFF,
        _MODEL,
        Column("length_share", "number", "Share of length", "The worst part of the length.", SHARE),
        Column("failure_share", "number", "Share of failures", "The later failures on it.", SHARE),
    ),
)
BACKTEST_CALIBRATION = Table(
    "backtest_calibration",
    "Forecast against later failures, in ten bands of forecast per metre with equal forecast failures.",
    (
        _CUTOFF,
        _MODEL,
        Column("band", "integer", "Band", "1 has the lowest forecast per metre."),
        _EXPOSURE,
        _FORECAST,
        BACKTEST_SCORES["observed"],
    ),
)

TABLES = (
    CABLE_CURVES,
    AGE_CURVES,
    FLEET_FORECAST,
    MODELS,
    MODEL_COVARIATES,
    MODEL_COEFFICIENTS,
    MODEL_TESTS,
    SURVIVAL_CURVES,
    SURVIVAL_MEDIANS,
    COX_BASELINE,
    FITTED_BY_YEAR,
    FITTED_BY_AGE,
    BRIER_CURVES,
    VALIDATION_SCORES,
    BACKTEST_SCORES,
    CAPTURE_CURVES,
    BACKTEST_CALIBRATION,
)
