"""The tables that the workbook and the CSV files share."""
