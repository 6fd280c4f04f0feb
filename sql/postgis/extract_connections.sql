-- An example `query` for [inputs.connections]. It takes no names: riskpipe does not need them.
SELECT s.meter_point_nr AS connection_id,
       s.postcode,
       s.house_number,
       s.tariff_group   AS customer_group,
       s.yearly_kwh     AS annual_kwh,
       s.geom
FROM gis.supply_point s
WHERE s.disconnected_on IS NULL
