"""Outward rounding and intervals. No other layer rounds."""
