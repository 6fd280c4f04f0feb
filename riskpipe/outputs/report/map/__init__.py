"""The data behind the report's map."""
