"""From a joint's polygons to a mesh of quadratic elements."""
