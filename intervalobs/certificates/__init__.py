"""Claims about models, each proved, refuted with a witness, or left undecided."""
