"""What needs several solves: calibration, submodels and series of cracks."""
