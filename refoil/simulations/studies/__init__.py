"""What takes many runs: sweeps, calibration and sizing."""
