"""Searches for one path: D* Lite, a mesh of the free water, and RRT*."""
