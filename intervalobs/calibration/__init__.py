"""Fit a model, and bounds on its deviations, to a published assessment."""
