"""A pilot on each vehicle's own computer, and what it says to its teammates and the shore."""
