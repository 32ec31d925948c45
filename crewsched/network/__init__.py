"""Places, travel times, tasks and the connection graph."""
