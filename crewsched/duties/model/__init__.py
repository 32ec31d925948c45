"""The tasks as arrays, the rules as resources, and the steps that build a duty."""
