"""Joining a deck and its results into one checked model."""
