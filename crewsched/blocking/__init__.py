"""Blocks that keep to types, depots, batteries and the drivers' needs, where the fewest by flow do not."""
