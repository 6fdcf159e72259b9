"""Validated integration of ordinary differential equations."""
