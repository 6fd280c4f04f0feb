"""What each input means: one module per input, with its own checks."""
