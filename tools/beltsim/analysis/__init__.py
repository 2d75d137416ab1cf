"""What is computed from a result: derived quantities, what satellites see, scores and checks."""
