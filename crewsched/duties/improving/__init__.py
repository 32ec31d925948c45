"""Whole schedules: a greedy start, dives, rematching, neighbourhoods and annealing."""
