"""Failure loads of bonded joints."""
