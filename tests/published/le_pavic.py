"""Le Pavic and others print no dimension and no failure load, so there is no value to set ours beside."""

SOURCE = "Le Pavic and others, \"Etude de la rupture des assemblages collés par l'utilisation d'un critère couplé\""
MISPRINTS = (
    "The text calls the incremental energy release rate cubic in the load; it is quadratic.",
    "Equation 4b is garbled; the load factor is sqrt(Gc / G_inc).",
)
STUDIES = ()
