"""Mesh, material, element and solution: the shared vocabulary. Units are mm, N and MPa."""
