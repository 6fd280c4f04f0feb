"""The results as GeoPackages, a File Geodatabase and a PostGIS schema.

Read `layers` (a published table as a GDAL layer), then `geopackage` with its summary `views`, and
`geodatabase`. `postgis` adds a run to a database, after `postgis_schema` has made or upgraded its tables.
All take their columns from the declarations, so a new column or table needs no change here.
"""
