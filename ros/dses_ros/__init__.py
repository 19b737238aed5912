"""A ROS 2 node that tracks parts, or corrects a pose that TF predicts."""
