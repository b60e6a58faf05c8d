"""Assessing the joints that were rebuilt from the forces in a model."""
