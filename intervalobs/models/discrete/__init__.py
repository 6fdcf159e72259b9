"""Discrete-time models that users write."""
