"""Deck writer and solvers."""
