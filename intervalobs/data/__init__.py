"""What users know and measure: ranges, series, and the noise on them."""
