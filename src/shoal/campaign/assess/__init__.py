"""The odds of a mission, from rehearsals drawn round its forecast."""
