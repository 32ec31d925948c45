"""Blocks, relief opportunities, and the tasks that they give."""
