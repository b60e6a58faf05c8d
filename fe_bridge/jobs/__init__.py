"""From a case, or a user's files, to a result."""
