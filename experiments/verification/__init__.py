"""Checking a run folder from its files alone."""
