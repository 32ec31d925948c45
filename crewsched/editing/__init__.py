"""Changing a saved schedule or roster by hand, with the checker's verdict after each step."""
