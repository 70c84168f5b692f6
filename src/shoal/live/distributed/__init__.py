"""A pilot on each vehicle's own computer, and a ground station that only watches and orders."""
