"""The soundness oracle: runs generated programs natively, and compares with pikos."""
