"""Places, travel times, tasks, the connection graph and the timeline arrays."""
