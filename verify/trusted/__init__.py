"""What must be right for a proof to be true. It runs no simulator, and searches for nothing."""
