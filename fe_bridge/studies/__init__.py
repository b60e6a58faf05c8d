"""Many runs of one case: sweeps, fits and sizing."""
