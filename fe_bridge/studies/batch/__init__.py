"""Running many cases on worker processes, and keeping their results."""
