"""Listing, counting and pricing duties, the search, and `solve`."""
