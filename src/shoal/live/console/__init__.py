"""The operator's page, and the orders that are given on it."""
