"""Continuous-time models, their domains and their efforts."""
