-- Views of the newest run, and across planning cycles.

CREATE VIEW latest_run AS
SELECT * FROM runs ORDER BY run_id DESC LIMIT 1;

-- A run of circuits or masts alone has no cables, so each view takes the newest run that has its rows.
CREATE VIEW latest_cables AS
SELECT * FROM cables WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_networks AS
SELECT * FROM networks WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_outages AS
SELECT * FROM outages WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_connections AS
SELECT * FROM connections WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_replacements AS
SELECT * FROM replacements WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_projects AS
SELECT * FROM projects WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_register_values AS
SELECT * FROM register_values WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_renewal_outlook AS
SELECT * FROM renewal_outlook WHERE run_id = (SELECT max(run_id) FROM cables);

CREATE VIEW latest_circuits AS
SELECT * FROM circuits WHERE run_id = (SELECT max(run_id) FROM circuits);

CREATE VIEW latest_masts AS
SELECT * FROM masts WHERE run_id = (SELECT max(run_id) FROM masts);

CREATE VIEW spend_by_cycle AS
SELECT run_id, cycle, "year", count(*) AS cables, sum(length_m) / 1000 AS length_km,
       sum(cost) AS cost, sum(benefit) AS benefit
FROM replacements JOIN runs USING (run_id)
GROUP BY run_id, cycle, "year";

CREATE VIEW cable_by_cycle AS
SELECT run_id, cycle, cable_id, expected_failures, risk, "action", action_year, plan_status
FROM cables JOIN runs USING (run_id);
