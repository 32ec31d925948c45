"""Duties to weekly lines."""
