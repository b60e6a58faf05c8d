"""The equations of the failure criteria, one to a file."""
