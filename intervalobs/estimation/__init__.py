"""Windows and the moving-horizon loop."""
