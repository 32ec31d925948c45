"""Saved and foreign files to duties and weights."""
