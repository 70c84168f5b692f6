"""Links to vehicles, over MAVLink or ROS 2, and to an AIS receiver."""
