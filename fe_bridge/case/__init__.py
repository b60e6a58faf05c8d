"""The case: its schema, its file and its edits."""
