"""The collision regulations: whose duty it is, and which manoeuvre keeps it."""
