"""The LP over priced duties, and the bounds that it gives."""
