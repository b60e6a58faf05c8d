"""A layer that softens between linear adherends, followed to its peak load. `peak.find_peak` is the way in."""
