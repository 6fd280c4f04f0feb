"""The results as GeoPackages, a File Geodatabase and a PostGIS schema."""
