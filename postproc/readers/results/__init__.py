"""One reader for each format of results."""
