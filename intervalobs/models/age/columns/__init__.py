"""Fit the columns of a series to a stock: its ages, surveys and biology."""
