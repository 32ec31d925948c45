"""The listed pipeline: count the duties, list them along the graph, and solve over their matrix."""
