"""Folders of ICES Lowestoft files."""
