"""The five papers, run again: their figures, and their claims beside what is found."""
