SELECT
    min(fid) AS id,
    year,
    count(*) AS cables,
    total(length_m) / 1000 AS length_km,
    total(cost) AS cost,
    total(benefit) AS benefit,
    total(risk_avoided) AS risk_avoided
FROM replacements
GROUP BY year
