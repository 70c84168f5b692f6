"""ROS 2 robots, over DDS."""
