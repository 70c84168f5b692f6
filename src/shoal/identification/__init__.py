"""System identification: a vehicle's entry, from the logs of how it moved."""
