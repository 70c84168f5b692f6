"""What sensors find in the true world, and how pilots are given it."""
