"""The keys of a scenario, with their units, defaults and ranges."""
