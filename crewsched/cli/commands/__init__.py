"""A file for each command, whose function's docstring is its help."""
