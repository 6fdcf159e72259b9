"""Run many estimates and forecasts, on this machine or on a cluster."""
