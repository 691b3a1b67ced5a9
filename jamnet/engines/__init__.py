"""Chooses between the engines, and turns what one found into a run's results."""
