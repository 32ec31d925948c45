"""Plain data: duties, their events and figures, drivers' lines, and their tables and summaries."""
