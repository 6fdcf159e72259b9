"""What is carried from one window to the next, beyond a box for each time."""
