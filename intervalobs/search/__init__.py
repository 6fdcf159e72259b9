"""Contractors, safe LP bounds, and branch and bound."""
