"""`solve` and `roster`, and their results, which can be written and plotted."""
