"""Choose directions and places to split, in floats. Any choice gives true bounds."""
