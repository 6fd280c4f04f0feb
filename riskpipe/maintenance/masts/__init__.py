"""Inspection and renewal of masts (Blaauw and Erikstad 2021)."""
