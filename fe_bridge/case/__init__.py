"""The case: its schema, units and messages."""
