"""One reader for each kind of value, shared by the mission file and every table."""
