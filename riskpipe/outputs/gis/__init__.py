"""The results as GeoPackages, a File Geodatabase and a PostGIS schema.

Read `layers` (a published table as a GDAL layer); then `geopackage_tables`, which leaves `short_tables` to
SQLite, and `geopackage` with its summary `views`; and then `geodatabase`. `postgis` adds a run to a database,
after `postgis_schema` has made or upgraded its tables. All take their columns from the declarations, so a new
column or table needs no change here.
"""
