"""A case file as a user would type it."""

CASE = """title = "Splice plate"
materials.aluminium = { E = "68.9 GPa", nu = 0.3 }
materials.epoxy = { E = 4200, nu = 0.45 }
[joint]
type = "single_lap"
lower = "aluminium"
upper = "aluminium"
adhesive = "epoxy"
overlap = 25
bondline = 0.15
thickness = 7
length = 225
width = 25
grip = 50
[load]
force = 5000
[criteria.coupled]
model = "sandwich"
tensile_strength = 45
shear_strength = 35
toughness = "250 J/m^2"
"""
