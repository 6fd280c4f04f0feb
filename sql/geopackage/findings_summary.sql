SELECT
    min(fid) AS id,
    severity,
    input,
    "column",
    problem,
    handling,
    count(*) AS findings
FROM findings
GROUP BY severity, input, "column", problem, handling
