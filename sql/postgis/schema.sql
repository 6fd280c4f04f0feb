-- The tables that riskpipe creates in an empty schema. Each run adds its rows under a new run_id.
-- Generated from the declarations by `python -m docs.generate`.

CREATE TABLE runs (
    run_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    cycle text NOT NULL,
    created timestamptz NOT NULL,
    run jsonb NOT NULL -- as run.json
);
COMMENT ON TABLE runs IS 'One row per riskpipe run.';

CREATE TABLE "cables" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "install_year" bigint,
    "install_estimated" boolean,
    "material" text,
    "length_m" double precision,
    "network_id" text,
    "feeder_id" text,
    "voltage_kv" double precision,
    "region" text,
    "cost_class" text,
    "customers" double precision,
    "supply_zone" bigint,
    "load_kw" double precision,
    "customers_back_remote" double precision,
    "customers_back_switched" double precision,
    "customers_back_repaired" double precision,
    "load_back_remote_kw" double precision,
    "load_back_switched_kw" double precision,
    "load_back_repaired_kw" double precision,
    "protection" text,
    "transformer_id" text,
    "trace_status" text,
    "unreached_connections" bigint,
    "feeder_colour" bigint,
    "failures_observed" bigint,
    "quality_class" text,
    "expected_failures" double precision,
    "expected_failures_low" double precision,
    "expected_failures_high" double precision,
    "failure_probability" double precision,
    "forecast_drivers" text,
    "repair_cost" double precision,
    "customer_minutes" double precision,
    "impact" double precision,
    "risk" double precision,
    "replacement_cost" double precision,
    "risk_per_cost" double precision,
    "benefit" double precision,
    "age_health_index" double precision,
    "health_index" double precision,
    "health_band" text,
    "criticality_band" text,
    "yearly_gain" double precision,
    "risk_repair" double precision,
    "risk_customers" double precision,
    "risk_safety" double precision,
    "risk_environment" double precision,
    "risk_compensation" double precision,
    "risk_other" double precision,
    "benefit_repair" double precision,
    "benefit_customers" double precision,
    "benefit_safety" double precision,
    "benefit_environment" double precision,
    "benefit_compensation" double precision,
    "benefit_other" double precision,
    "benefit_losses" double precision,
    "benefit_reinforcement" double precision,
    "benefit_other_gains" double precision,
    "energy_not_supplied_kwh" double precision,
    "remote_hours" double precision,
    "switching_hours" double precision,
    "repair_hours" double precision,
    "customer_scale" double precision,
    "trips_per_failure" double precision,
    "policy_action" text,
    "policy_year" bigint,
    "policy_schedule" text,
    "policy_replace_year" bigint,
    "end_of_life_year" bigint,
    "policy_cost" double precision,
    "run_to_failure_cost" double precision,
    "action" text,
    "action_year" bigint,
    "plan_status" text,
    "rank" bigint,
    "cost_of_waiting" double precision,
    "below_cost" boolean,
    "draw_share" double precision,
    "net_present_value" double precision,
    "replaced_with" text,
    "chosen_in_every_case" boolean,
    "decision" text,
    "reason" text,
    "decided" text,
    "geom" geometry
);
CREATE INDEX ON "cables" (run_id);
CREATE INDEX ON "cables" USING gist (geom);

CREATE TABLE "segments" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "segment_id" text,
    "cable_id" text,
    "is_repair_piece" boolean,
    "install_year" bigint,
    "length_m" double precision
);
CREATE INDEX ON "segments" (run_id);

CREATE TABLE "outages" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "outage_id" text,
    "started" timestamp,
    "duration_min" double precision,
    "cause" text,
    "customers" double precision,
    "cable_id" text,
    "network_id" text,
    "piece_id" text,
    "link_method" text,
    "link_confidence" double precision,
    "link_note" text,
    "is_ageing" boolean,
    "counted" boolean,
    "drawn_at" text,
    "customer_minutes" double precision,
    "repeat_of" text,
    "geom" geometry
);
CREATE INDEX ON "outages" (run_id);
CREATE INDEX ON "outages" USING gist (geom);

CREATE TABLE "connections" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "connection_id" text,
    "source_id" text,
    "cable_id" text,
    "transformer_id" text,
    "customers" bigint
);
CREATE INDEX ON "connections" (run_id);

CREATE TABLE "cable_neighbours" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "neighbour_id" text
);
CREATE INDEX ON "cable_neighbours" (run_id);

CREATE TABLE "supply_loads" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "supply_zone" bigint,
    "customer_group" text,
    "customers" bigint,
    "mean_kw" double precision,
    "customers_back_remote" double precision,
    "customers_back_switched" double precision,
    "customers_back_repaired" double precision,
    "load_back_remote_kw" double precision,
    "load_back_switched_kw" double precision,
    "load_back_repaired_kw" double precision
);
CREATE INDEX ON "supply_loads" (run_id);

CREATE TABLE "devices" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "device_id" text,
    "kind" text,
    "remote" boolean,
    "normally_open" boolean,
    "placed" boolean,
    "cable_id" text,
    "voltage_kv" double precision,
    "network_id" text,
    "feeder_id" text,
    "geom" geometry
);
CREATE INDEX ON "devices" (run_id);
CREATE INDEX ON "devices" USING gist (geom);

CREATE TABLE "sources" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "source_id" text,
    "placed" boolean,
    "voltage_kv" double precision,
    "geom" geometry
);
CREATE INDEX ON "sources" (run_id);
CREATE INDEX ON "sources" USING gist (geom);

CREATE TABLE "networks" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "network_id" text,
    "cables" bigint,
    "length_km" double precision,
    "mean_age_years" double precision,
    "customers" bigint,
    "years_observed" double precision,
    "failures_observed" bigint,
    "exposure_km_years" double precision,
    "failure_rate" double precision,
    "quality_indicator" double precision,
    "quality_class" text,
    "saifi" double precision,
    "saidi_min" double precision,
    "caidi_min" double precision,
    "risk" double precision,
    "maifi" double precision,
    "saifi_without_major_events" double precision,
    "saidi_without_major_events_min" double precision,
    "geom" geometry
);
CREATE INDEX ON "networks" (run_id);
CREATE INDEX ON "networks" USING gist (geom);

CREATE TABLE "network_years" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "network_id" text,
    "year" bigint,
    "days_observed" bigint,
    "outages" bigint,
    "customers" bigint,
    "customers_interrupted" double precision,
    "customer_minutes" double precision,
    "saifi" double precision,
    "saidi_min" double precision,
    "caidi_min" double precision,
    "maifi" double precision,
    "saifi_without_major_events" double precision,
    "saidi_without_major_events_min" double precision
);
CREATE INDEX ON "network_years" (run_id);

CREATE TABLE "system_years" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "year" bigint,
    "days_observed" bigint,
    "outages" bigint,
    "customers" bigint,
    "customers_interrupted" double precision,
    "customer_minutes" double precision,
    "saifi" double precision,
    "saidi_min" double precision,
    "caidi_min" double precision,
    "maifi" double precision,
    "saifi_without_major_events" double precision,
    "saidi_without_major_events_min" double precision,
    "major_event_days" bigint
);
CREATE INDEX ON "system_years" (run_id);

CREATE TABLE "major_event_days" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "day" date,
    "outages" bigint,
    "customers_interrupted" double precision,
    "customer_minutes" double precision,
    "saidi_min" double precision,
    "threshold_saidi_min" double precision
);
CREATE INDEX ON "major_event_days" (run_id);

CREATE TABLE "register_values" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "name" text,
    "cable_id" text,
    "text" text,
    "number" double precision,
    "total" double precision
);
CREATE INDEX ON "register_values" (run_id);

CREATE TABLE "cable_curves" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "age_years" bigint,
    "curve" bigint,
    "level" double precision,
    "new_curve" bigint,
    "new_level" double precision,
    "own_cv" double precision,
    "shared_sd" double precision,
    "cox_ratio" double precision
);
CREATE INDEX ON "cable_curves" (run_id);

CREATE TABLE "age_curves" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "curve" bigint,
    "age_years" bigint,
    "failures_per_year" double precision,
    "material" text,
    "ageing_class" text,
    "level_sd" double precision,
    "own_shape_error" double precision,
    "shared_shape_error" double precision,
    "drift_sd" double precision
);
CREATE INDEX ON "age_curves" (run_id);

CREATE TABLE "fleet_forecast" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "year" bigint,
    "expected_failures" double precision,
    "expected_low" double precision,
    "expected_high" double precision,
    "count_low" double precision,
    "count_high" double precision
);
CREATE INDEX ON "fleet_forecast" (run_id);

CREATE TABLE "models" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "label" text,
    "selected" boolean,
    "failures" bigint,
    "parameters" bigint,
    "log_likelihood" double precision,
    "aic" double precision,
    "r_squared" double precision,
    "note" text
);
CREATE INDEX ON "models" (run_id);

CREATE TABLE "model_covariates" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "covariate" text,
    "used" boolean,
    "reason" text,
    "missing_share" double precision
);
CREATE INDEX ON "model_covariates" (run_id);

CREATE TABLE "model_coefficients" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "covariate" text,
    "term" text,
    "step" double precision,
    "estimate" double precision,
    "std_error" double precision,
    "estimate_low" double precision,
    "estimate_high" double precision,
    "hazard_ratio" double precision,
    "hazard_ratio_low" double precision,
    "hazard_ratio_high" double precision,
    "p_value" double precision
);
CREATE INDEX ON "model_coefficients" (run_id);

CREATE TABLE "model_tests" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "test" text,
    "subject" text,
    "statistic" double precision,
    "degrees_of_freedom" bigint,
    "p_value" double precision,
    "conclusion" text
);
CREATE INDEX ON "model_tests" (run_id);

CREATE TABLE "survival_curves" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "grouping" text,
    "class_name" text,
    "age_years" double precision,
    "survival" double precision,
    "survival_low" double precision,
    "survival_high" double precision,
    "at_risk" bigint
);
CREATE INDEX ON "survival_curves" (run_id);

CREATE TABLE "survival_medians" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "grouping" text,
    "class_name" text,
    "cables" bigint,
    "failures" bigint,
    "median_years" double precision,
    "median_low_years" double precision,
    "median_high_years" double precision,
    "start_age_years" double precision,
    "stands_apart" boolean
);
CREATE INDEX ON "survival_medians" (run_id);

CREATE TABLE "cox_baseline" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "age_years" double precision,
    "cumulative_hazard" double precision,
    "is_tail" boolean
);
CREATE INDEX ON "cox_baseline" (run_id);

CREATE TABLE "fitted_by_year" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "year" bigint,
    "exposure_km_years" double precision,
    "observed" double precision,
    "fitted" double precision
);
CREATE INDEX ON "fitted_by_year" (run_id);

CREATE TABLE "fitted_by_age" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "age_years" bigint,
    "exposure_km_years" double precision,
    "observed" double precision,
    "fitted" double precision
);
CREATE INDEX ON "fitted_by_age" (run_id);

CREATE TABLE "brier_curves" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "age_years" double precision,
    "brier_score" double precision
);
CREATE INDEX ON "brier_curves" (run_id);

CREATE TABLE "validation_scores" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "model" text,
    "concordance" double precision,
    "integrated_brier" double precision,
    "brier_skill" double precision
);
CREATE INDEX ON "validation_scores" (run_id);

CREATE TABLE "backtest_scores" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cutoff_year" bigint,
    "model" text,
    "selected" boolean,
    "test_years" bigint,
    "observed" double precision,
    "forecast" double precision,
    "forecast_ratio" double precision,
    "deviance" double precision,
    "capture_5" double precision,
    "capture_10" double precision,
    "capture_20" double precision,
    "capture_10_sd" double precision,
    "placed" bigint,
    "lead_on_rule_sd" double precision,
    "worst_forecast" double precision,
    "worst_observed" double precision
);
CREATE INDEX ON "backtest_scores" (run_id);

CREATE TABLE "capture_curves" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cutoff_year" bigint,
    "model" text,
    "length_share" double precision,
    "failure_share" double precision
);
CREATE INDEX ON "capture_curves" (run_id);

CREATE TABLE "backtest_calibration" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cutoff_year" bigint,
    "model" text,
    "band" bigint,
    "exposure_km_years" double precision,
    "forecast" double precision,
    "observed" double precision
);
CREATE INDEX ON "backtest_calibration" (run_id);

CREATE TABLE "impact_check" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "voltage_kv" double precision,
    "outages" bigint,
    "customers_logged" double precision,
    "customers_modelled" double precision,
    "customers_margin" double precision,
    "minutes_logged" double precision,
    "minutes_modelled" double precision,
    "minutes_margin" double precision,
    "near_share" double precision,
    "by_cable" boolean,
    "by_stage" boolean,
    "calibrated" boolean
);
CREATE INDEX ON "impact_check" (run_id);

CREATE TABLE "risk_matrix" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "health_band" text,
    "criticality_band" text,
    "cables" bigint,
    "length_km" double precision,
    "expected_failures" double precision,
    "risk" double precision
);
CREATE INDEX ON "risk_matrix" (run_id);

CREATE TABLE "maintenance_schedule" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "year" bigint,
    "action" text,
    "methods" text,
    "cost" double precision,
    "if_kept_until" bigint
);
CREATE INDEX ON "maintenance_schedule" (run_id);

CREATE TABLE "circuits" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "circuit_id" text,
    "age_years" double precision,
    "cohort" text,
    "failures_observed" bigint,
    "expected_failures" double precision,
    "action" text,
    "next_inspection" date,
    "next_components" text,
    "basis" text,
    "geom" geometry
);
CREATE INDEX ON "circuits" (run_id);
CREATE INDEX ON "circuits" USING gist (geom);

CREATE TABLE "circuit_schedule" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "circuit_id" text,
    "component" text,
    "last_inspection" date,
    "interval_days" bigint,
    "next_inspection" date,
    "overdue" boolean
);
CREATE INDEX ON "circuit_schedule" (run_id);

CREATE TABLE "circuit_cohorts" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cohort" text,
    "circuits" bigint,
    "circuit_years" double precision,
    "failures_observed" bigint,
    "defects_per_circuit_year" double precision,
    "delay_days" double precision,
    "delay_days_low" double precision,
    "delay_days_high" double precision,
    "basis" text,
    "chi_square" double precision,
    "degrees_of_freedom" bigint,
    "p_value" double precision,
    "failures_before" double precision,
    "failures_after" double precision,
    "cost_before" double precision,
    "cost_after" double precision
);
CREATE INDEX ON "circuit_cohorts" (run_id);

CREATE TABLE "inspection_intervals" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cohort" text,
    "component" text,
    "failures_observed" bigint,
    "share" double precision,
    "current_interval_days" bigint,
    "interval_days" bigint,
    "basis" text,
    "failures_before" double precision,
    "failures_after" double precision,
    "cost_before" double precision,
    "cost_after" double precision
);
CREATE INDEX ON "inspection_intervals" (run_id);

CREATE TABLE "masts" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "mast_id" text,
    "mast_type" text,
    "policy_id" bigint,
    "last_inspection" date,
    "states" text,
    "action" text,
    "action_year" bigint,
    "renew" text,
    "renewal_cost" double precision,
    "next_inspection_year" bigint,
    "failure_cost" double precision,
    "failure_probability" double precision,
    "geom" geometry
);
CREATE INDEX ON "masts" (run_id);
CREATE INDEX ON "masts" USING gist (geom);

CREATE TABLE "mast_policies" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "policy_id" bigint,
    "mast_type" text,
    "failure_cost" double precision,
    "masts" bigint,
    "method" text,
    "expected_cost" double precision,
    "run_to_failure_cost" double precision
);
CREATE INDEX ON "mast_policies" (run_id);

CREATE TABLE "mast_lookup" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "policy_id" bigint,
    "states" text,
    "renew" text,
    "interval_years" bigint
);
CREATE INDEX ON "mast_lookup" (run_id);

CREATE TABLE "replacements" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "year" bigint,
    "cost" double precision,
    "benefit" double precision,
    "project_id" text,
    "rank" bigint,
    "region" text,
    "material" text,
    "install_year" bigint,
    "length_m" double precision,
    "customers" double precision,
    "risk_avoided" double precision,
    "mobilisation_cost" double precision,
    "joint_saving" double precision,
    "reason" text,
    "below_cost" boolean,
    "draw_share" double precision,
    "project_name" text,
    "decision" text,
    "decided" text,
    "voltage_kv" double precision,
    "failures_observed" bigint,
    "expected_failures" double precision,
    "risk" double precision,
    "health_band" text,
    "net_present_value" double precision,
    "chosen_in_every_case" boolean,
    "geom" geometry
);
CREATE INDEX ON "replacements" (run_id);
CREATE INDEX ON "replacements" USING gist (geom);

CREATE TABLE "projects" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "project_id" text,
    "year" bigint,
    "region" text,
    "cables" bigint,
    "length_m" double precision,
    "cost" double precision,
    "mobilisation_cost" double precision,
    "benefit" double precision,
    "risk_avoided" double precision,
    "customers" double precision,
    "net_present_value" double precision,
    "below_cost" boolean,
    "chosen_in_every_case" boolean,
    "decision" text,
    "reason" text,
    "decided" text,
    "project_name" text,
    "x" double precision,
    "y" double precision,
    "latitude" double precision,
    "longitude" double precision,
    "failures_observed" bigint,
    "why_now" text,
    "geom" geometry
);
CREATE INDEX ON "projects" (run_id);
CREATE INDEX ON "projects" USING gist (geom);

CREATE TABLE "plan_years" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "year" bigint,
    "budget" double precision,
    "cost" double precision,
    "mobilisation_cost" double precision,
    "benefit" double precision,
    "risk_avoided" double precision,
    "cables" bigint,
    "projects" bigint,
    "length_km" double precision,
    "marginal_benefit" double precision,
    "net_present_value" double precision
);
CREATE INDEX ON "plan_years" (run_id);

CREATE TABLE "plan_limits" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "setting" text,
    "kind" text,
    "amount" double precision,
    "used" double precision,
    "price" double precision
);
CREATE INDEX ON "plan_limits" (run_id);

CREATE TABLE "scenarios" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "scenario" text,
    "status" text,
    "cost" double precision,
    "benefit" double precision,
    "risk_avoided" double precision,
    "cables" bigint,
    "length_km" double precision,
    "failures" double precision,
    "customer_minutes" double precision,
    "risk" double precision,
    "gap" double precision,
    "note" text,
    "net_present_value" double precision
);
CREATE INDEX ON "scenarios" (run_id);

CREATE TABLE "scenario_years" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "scenario" text,
    "year" bigint,
    "cost" double precision,
    "length_km" double precision,
    "failures" double precision,
    "customer_minutes" double precision,
    "risk" double precision,
    "saifi" double precision,
    "saidi_min" double precision
);
CREATE INDEX ON "scenario_years" (run_id);

CREATE TABLE "scenario_replacements" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "scenario" text,
    "cable_id" text,
    "year" bigint
);
CREATE INDEX ON "scenario_replacements" (run_id);

CREATE TABLE "budget_curve" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "budget_factor" double precision,
    "budget" double precision,
    "cost" double precision,
    "benefit" double precision,
    "risk_avoided" double precision,
    "length_km" double precision,
    "failures" double precision,
    "customer_minutes" double precision,
    "risk" double precision,
    "marginal_benefit" double precision,
    "net_present_value" double precision
);
CREATE INDEX ON "budget_curve" (run_id);

CREATE TABLE "cable_areas" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "year" bigint,
    "kind" text,
    "name" text,
    "saving" double precision
);
CREATE INDEX ON "cable_areas" (run_id);

CREATE TABLE "maintenance_plan" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "cable_id" text,
    "year" bigint,
    "action" text,
    "cost" double precision
);
CREATE INDEX ON "maintenance_plan" (run_id);

CREATE TABLE "voltage_levels" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "voltage_kv" double precision,
    "cables" bigint,
    "length_km" double precision,
    "failures_observed" double precision,
    "expected_failures" double precision,
    "customers" double precision,
    "customer_minutes" double precision,
    "saifi" double precision,
    "saidi_min" double precision,
    "risk" double precision,
    "cables_replaced" bigint,
    "replaced_km" double precision,
    "cost" double precision,
    "risk_avoided" double precision,
    "net_present_value" double precision
);
CREATE INDEX ON "voltage_levels" (run_id);

CREATE TABLE "renewal_outlook" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "strategy" text,
    "year" bigint,
    "spend" double precision,
    "length_km" double precision,
    "failures" double precision,
    "failures_low" double precision,
    "failures_high" double precision,
    "risk" double precision,
    "saifi" double precision,
    "saidi_min" double precision,
    "mean_age_years" double precision
);
CREATE INDEX ON "renewal_outlook" (run_id);

CREATE TABLE "outlook_by_class" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "strategy" text,
    "split" text,
    "cable_class" text,
    "year" bigint,
    "spend" double precision,
    "length_km" double precision,
    "failures" double precision,
    "failures_low" double precision,
    "failures_high" double precision,
    "risk" double precision,
    "saifi" double precision,
    "saidi_min" double precision,
    "mean_age_years" double precision,
    "in_service_km" double precision,
    "failures_extrapolated" double precision
);
CREATE INDEX ON "outlook_by_class" (run_id);

CREATE TABLE "sensitivity" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "assumption" text,
    "change" text,
    "cost" double precision,
    "benefit" double precision,
    "net_present_value" double precision,
    "spend_kept" double precision
);
CREATE INDEX ON "sensitivity" (run_id);

CREATE TABLE "project_failures" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "project_id" text,
    "outage_id" text,
    "started" timestamp,
    "cable_id" text,
    "cause" text,
    "customers" double precision,
    "duration_min" double precision,
    "link_confidence" double precision,
    "geom" geometry
);
CREATE INDEX ON "project_failures" (run_id);
CREATE INDEX ON "project_failures" USING gist (geom);

CREATE TABLE "budget_curve_replacements" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "budget_factor" double precision,
    "project_rank" bigint,
    "year" bigint,
    "cable_id" text
);
CREATE INDEX ON "budget_curve_replacements" (run_id);

CREATE TABLE "budget_curve_projects" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "budget_factor" double precision,
    "project_rank" bigint,
    "year" bigint,
    "project_id" text,
    "project_name" text,
    "cables" bigint,
    "length_m" double precision,
    "cost" double precision,
    "benefit" double precision,
    "risk_avoided" double precision,
    "net_present_value" double precision
);
CREATE INDEX ON "budget_curve_projects" (run_id);

CREATE TABLE "decisions" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "decision_number" bigint,
    "cable_id" text,
    "earlier_project" text,
    "decision" text,
    "reason" text,
    "cables" bigint,
    "length_m" double precision,
    "decision_cost" double precision,
    "decision_cost_low" double precision,
    "decision_cost_high" double precision,
    "spend_change" double precision,
    "net_present_value_change" double precision,
    "cost_method" text,
    "file" text,
    "row" bigint
);
CREATE INDEX ON "decisions" (run_id);

CREATE TABLE "decided_cables" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "decision_number" bigint,
    "cable_id" text,
    "earlier_project" text,
    "decided" text,
    "year" bigint,
    "free_year" bigint,
    "length_m" double precision,
    "install_year" bigint,
    "file" text,
    "row" bigint,
    "geom" geometry
);
CREATE INDEX ON "decided_cables" (run_id);
CREATE INDEX ON "decided_cables" USING gist (geom);

CREATE TABLE "plan_inputs" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "setting" text,
    "file" text,
    "row" bigint,
    "year" bigint,
    "saving" double precision,
    "name" text,
    "first_year" bigint,
    "last_year" bigint,
    "region" text,
    "wkt" text
);
CREATE INDEX ON "plan_inputs" (run_id);

CREATE TABLE "findings" (
    row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE,
    "input" text,
    "file" text,
    "row" bigint,
    "record_id" text,
    "column" text,
    "value" text,
    "problem" text,
    "handling" text,
    "severity" text,
    "stage" text
);
CREATE INDEX ON "findings" (run_id);
