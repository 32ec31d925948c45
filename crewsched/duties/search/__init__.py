"""What is tried, in which order, for the fewest duties and for the least cost."""
