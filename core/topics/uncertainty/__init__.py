"""The uncertainty of Eckhardt baseflow. `topic.py` declares it."""
