"""Inspection intervals of HV circuits, by the delay-time model."""
