"""Series and published assessments, as tables."""
