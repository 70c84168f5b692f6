"""Frames, routes and distances."""
