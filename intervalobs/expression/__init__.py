"""Plain Python functions as flat graphs: trace, evaluate, differentiate, contract."""
