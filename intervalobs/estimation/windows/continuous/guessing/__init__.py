"""Trajectories in floats. They decide where to branch and when to stop, and never a bound."""
