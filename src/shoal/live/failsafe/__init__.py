"""The checks before the start, the watch for faults, and the team's course after one."""
