"""Reading models and series, and writing results."""
