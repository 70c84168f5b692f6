"""Currents and radiation."""
