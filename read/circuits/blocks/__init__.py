"""Builds the blocks that a source marks. Only `confirm.py` has to be right."""
