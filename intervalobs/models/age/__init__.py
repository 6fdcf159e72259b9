"""The age-structured stock."""
