"""What robots tell each other, and the plans that they work out from it."""
