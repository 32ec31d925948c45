"""Typed, frozen labour rules, from TOML or a preset."""
