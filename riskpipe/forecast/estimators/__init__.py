"""Likelihoods and estimators on plain arrays.

`newton` climbs any of them. `yearly_counts` and `variance_components` serve the power law; `risk_sets`,
`cox`, `cox_baseline` and `kaplan_meier` the survival models; `nhpp` is the power law on exact failure ages,
which smooths Cox's baseline. `design_matrix` turns covariates into columns.
"""
