"""Verifying the trip weights behind a bound, by a search that shares nothing with pricing."""
