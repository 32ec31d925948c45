"""Local search on whole schedules: to make them legal, and to make them cheaper."""
