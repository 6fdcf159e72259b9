"""Solvers for one window: a few steps in a row, with their data."""
