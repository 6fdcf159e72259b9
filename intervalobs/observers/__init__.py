"""Continuous-time observers and feedback loops, in floats. Nothing here is proved."""
