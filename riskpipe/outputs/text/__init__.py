"""The results in words, for the terminal, the workbook and the report alike."""
