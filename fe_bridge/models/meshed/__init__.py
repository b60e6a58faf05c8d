"""A case's joint, meshed and solved by finite elements."""
