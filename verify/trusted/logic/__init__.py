"""Contracts as Boolean logic, which the kernel runs and the prover reasons about."""
