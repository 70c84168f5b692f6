"""Sweep an area: its water, the lanes across it, and each robot's runs along them."""
