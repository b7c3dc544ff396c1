"""The rules that prove a step or a run: layers of Hadamards, with phases between them."""
