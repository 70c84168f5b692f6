"""The ground station: it runs the pilots, or watches those on board, and keeps the log."""
