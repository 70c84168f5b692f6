"""ArduPilot vehicles, over MAVLink 2."""
