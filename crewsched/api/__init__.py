"""The public functions, and their results, which can be written and plotted."""
