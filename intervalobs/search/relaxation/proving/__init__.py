"""Every step that narrows a range, draws a row or discards a leaf, each with its argument."""
