"""Global minimisation over a box, by branch and bound."""
