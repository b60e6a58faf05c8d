"""Finding corners, their wedge modes and their intensities."""
