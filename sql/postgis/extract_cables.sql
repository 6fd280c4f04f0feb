-- An example `query` for [inputs.cables]: rename the tables and columns to your own.
-- Removed cables stay in, because a register of survivors alone makes old cables look better than they are.
SELECT c.asset_nr      AS segment_id,
       c.laid_on       AS installed,
       c.removed_on    AS removed,
       t.insulation    AS material,
       c.switch_open   AS normally_open,
       c.district      AS region,
       c.geom
FROM gis.cable c
LEFT JOIN gis.cable_type t USING (type_nr)
WHERE c.voltage_kv <= 1
