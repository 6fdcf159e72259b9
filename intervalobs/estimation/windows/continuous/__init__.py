"""Windows of a continuous model."""
