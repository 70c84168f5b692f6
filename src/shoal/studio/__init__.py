"""`shoal studio`: draw a mission on its chart, and rehearse it there."""
