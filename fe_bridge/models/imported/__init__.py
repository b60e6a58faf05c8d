"""A model that was meshed and solved elsewhere."""
