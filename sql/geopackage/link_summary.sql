SELECT
    min(fid) AS id,
    link_method,
    count(*) AS outages,
    total(is_ageing AND counted) AS ageing_outages,
    avg(link_confidence) AS mean_confidence
FROM outages
GROUP BY link_method
