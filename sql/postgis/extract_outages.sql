-- An example `query` for [inputs.outages]: one row for each fault, placed by its first caller.
-- Keep every cause: excavation damage leaves a repair piece too, and linking must be able to rule it out.
SELECT DISTINCT ON (f.fault_nr)
       f.fault_nr      AS outage_id,
       f.began_at      AS started,
       f.restored_at   AS restored,
       f.cause,
       f.customers_off AS customers,
       k.postcode,
       k.house_number
FROM oms.fault f
LEFT JOIN oms.call k USING (fault_nr)
ORDER BY f.fault_nr, k.called_at
