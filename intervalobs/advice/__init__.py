"""Forecasts, and the most fishing that is proved safe."""
