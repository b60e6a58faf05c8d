"""Failure criteria, one to a file."""
