"""The tables that the workbook and the CSV files share.

Read `listings`, then `plan_listings`, which says what is listed, and `csv_files`. `carried` adds the
register's own columns. A *listing* is a table with a title, a note and totals.
"""
