"""Choices that affect only the time taken and the tightness, never whether a bound holds."""
