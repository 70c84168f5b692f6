"""Sweeps, random missions and the odds of one."""
