"""The tables and columns of format 1, whose `run.json` does not list them. This file never changes."""

_COLUMNS = {
    "cables": (
        "cable_id install_year install_estimated material length_m network_id feeder_id region cost_class "
        "customers supply_zone failures_observed quality_class expected_failures expected_failures_low "
        "expected_failures_high failure_probability forecast_drivers repair_cost customer_minutes impact "
        "risk replacement_cost risk_per_cost benefit age_health_index health_index health_band "
        "criticality_band policy_action policy_year policy_schedule policy_replace_year end_of_life_year "
        "policy_cost run_to_failure_cost action action_year plan_status rank cost_of_waiting below_cost "
        "draw_share"
    ),
    "segments": "segment_id cable_id is_repair_piece install_year length_m",
    "outages": (
        "outage_id started duration_min cause customers cable_id network_id piece_id link_method "
        "link_confidence link_note is_ageing counted drawn_at"
    ),
    "connections": "connection_id source_id cable_id",
    "cable_neighbours": "cable_id neighbour_id",
    "supply_loads": "supply_zone customer_group customers mean_kw",
    "networks": (
        "network_id cables length_km mean_age_years customers years_observed failures_observed "
        "exposure_km_years failure_rate quality_indicator quality_class saifi saidi_min caidi_min risk"
    ),
    "network_years": (
        "network_id year days_observed outages customers customers_interrupted customer_minutes saifi "
        "saidi_min caidi_min"
    ),
    "system_years": (
        "year days_observed outages customers customers_interrupted customer_minutes saifi saidi_min "
        "caidi_min"
    ),
    "cable_curves": "cable_id age_years curve level new_curve new_level own_cv shared_sd cox_ratio",
    "age_curves": "curve age_years failures_per_year",
    "fleet_forecast": "year expected_failures expected_low expected_high count_low count_high",
    "models": "model label selected failures parameters log_likelihood aic r_squared note",
    "model_covariates": "model covariate used reason missing_share",
    "model_coefficients": (
        "model covariate term step estimate std_error estimate_low estimate_high hazard_ratio "
        "hazard_ratio_low hazard_ratio_high p_value"
    ),
    "model_tests": "test subject statistic degrees_of_freedom p_value conclusion",
    "survival_curves": "grouping class_name age_years survival survival_low survival_high at_risk",
    "survival_medians": "grouping class_name cables failures median_years median_low_years median_high_years",
    "cox_baseline": "age_years cumulative_hazard is_tail",
    "fitted_by_year": "model year exposure_km_years observed fitted",
    "fitted_by_age": "model age_years exposure_km_years observed fitted",
    "brier_curves": "model age_years brier_score",
    "validation_scores": "model concordance integrated_brier brier_skill",
    "backtest_scores": (
        "cutoff_year model selected test_years observed forecast forecast_ratio deviance capture_5 "
        "capture_10 capture_20 capture_10_sd"
    ),
    "capture_curves": "cutoff_year model length_share failure_share",
    "backtest_calibration": "cutoff_year model band exposure_km_years forecast observed",
    "risk_matrix": "health_band criticality_band cables length_km expected_failures risk",
    "maintenance_schedule": "cable_id year action methods cost if_kept_until",
    "circuits": (
        "circuit_id age_years cohort failures_observed expected_failures action next_inspection "
        "next_components basis"
    ),
    "circuit_schedule": "circuit_id component last_inspection interval_days next_inspection overdue",
    "circuit_cohorts": (
        "cohort circuits circuit_years failures_observed defects_per_circuit_year delay_days delay_days_low "
        "delay_days_high basis chi_square degrees_of_freedom p_value failures_before failures_after "
        "cost_before cost_after"
    ),
    "inspection_intervals": (
        "cohort component failures_observed share current_interval_days interval_days basis failures_before "
        "failures_after cost_before cost_after"
    ),
    "masts": (
        "mast_id mast_type policy_id last_inspection states action action_year renew renewal_cost "
        "next_inspection_year failure_cost failure_probability"
    ),
    "mast_policies": "policy_id mast_type failure_cost masts method expected_cost run_to_failure_cost",
    "mast_lookup": "policy_id states renew interval_years",
    "replacements": (
        "cable_id year cost benefit project_id rank region material install_year length_m customers "
        "risk_avoided mobilisation_cost joint_saving reason below_cost draw_share"
    ),
    "projects": (
        "project_id year region cables length_m cost mobilisation_cost benefit risk_avoided customers"
    ),
    "plan_years": (
        "year budget cost mobilisation_cost benefit risk_avoided cables projects length_km marginal_benefit"
    ),
    "plan_limits": "setting kind amount used price",
    "scenarios": (
        "scenario status cost benefit risk_avoided cables length_km failures customer_minutes risk gap note"
    ),
    "scenario_years": "scenario year cost length_km failures customer_minutes risk saifi saidi_min",
    "scenario_replacements": "scenario cable_id year",
    "budget_curve": (
        "budget_factor budget cost benefit risk_avoided length_km failures customer_minutes risk "
        "marginal_benefit"
    ),
    "cable_areas": "cable_id year kind name saving",
    "maintenance_plan": "cable_id year action cost",
    "findings": "input file row record_id column value problem handling severity stage",
}
FORMAT_1_COLUMNS = {table: columns.split() for table, columns in _COLUMNS.items()}
