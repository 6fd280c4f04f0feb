"""The output folder, and how its files are replaced safely."""
