"""Choices made in floats. The proof checks each, so a bad one costs only time or tightness."""
