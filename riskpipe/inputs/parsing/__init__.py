"""From a raw column to dates, numbers, ids and text, however they are written."""
