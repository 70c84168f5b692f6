"""What a robot works out for itself: the drift, its latency, its health and its surroundings."""
