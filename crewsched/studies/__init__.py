"""Work that joins many parts: checking saved files, inspecting a feed, sweeps, the paper's experiment, invented
towns."""
