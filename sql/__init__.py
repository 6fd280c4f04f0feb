"""GeoPackage views, and the schema and queries for PostGIS."""
