"""What the robot that leads decides for the whole team. Begin with `states.py`."""
