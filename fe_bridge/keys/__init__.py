"""Sections, units and loads as a case states them."""
