"""The files that a run writes, and reading them back. Every writer takes `Results` and a folder.

Read in this order:

1. `gis/`: the GeoPackages, which hold the results in full; the File Geodatabase and PostGIS.
2. `reading`: from a folder back to `Results`.
3. `storage/`: replacing a folder's files safely, and opening older folders and other people's.
4. `text/` and `tables/`: the sentences and lists that several outputs share. `projects/` names and
   describes the plan's projects.
5. `report/`, `workbook/` and `qgis/`: what people open. `palette` has their colours, and `risk_classes`
   the maps' classes of risk.
6. `cases/`: tables and plots for a single cable, fleet of circuits or mast.
7. `comparison/`: what changed between two runs.

A *published table* is one that `schema.published` declares. In a GIS file it is a *layer*.
"""
