"""Readers of decks, result files and tables. Import each from its own module."""
