"""Bounds tables and results saved as JSON."""
