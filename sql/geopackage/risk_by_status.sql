SELECT
    min(fid) AS id,
    plan_status,
    count(*) AS cables,
    total(length_m) / 1000 AS length_km,
    total(failures_observed) AS failures_observed,
    total(expected_failures) AS expected_failures,
    total(risk) AS risk,
    total(replacement_cost) AS replacement_cost
FROM cables
GROUP BY plan_status
