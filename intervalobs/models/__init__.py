"""The fishery models and their data. Each equation is written once."""
