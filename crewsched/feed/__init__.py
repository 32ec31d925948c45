"""Bytes to clean tables, to a `gtfs_kit.Feed`, to one day's trips."""
