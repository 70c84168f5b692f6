"""Ships."""
