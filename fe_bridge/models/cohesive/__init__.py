"""The cohesive-zone model of a joint."""
