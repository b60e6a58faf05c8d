"""Jinja templates: decks, starter cases and the report."""
