"""Choosing blocks and duties as one problem."""
