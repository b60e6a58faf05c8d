"""Bonded parts meshed by gmsh as engineers mesh them, against ccx on a mesh that is refined where they fail."""
