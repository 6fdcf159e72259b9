"""Heuristics in floats. Garbage from any of them costs tightness, and never loses a point.

They read the proof's ranges and rows, and write only to arrays and fields of their own.
"""
