"""Decide which nodes are linear, and which relations tie the others together."""
