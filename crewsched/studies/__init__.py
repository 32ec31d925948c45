"""Inspecting a feed, sweeps, the paper's experiment, and invented towns."""
