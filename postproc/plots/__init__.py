"""Plots of what postproc computes. They need no screen, and leave pyplot's state alone."""
