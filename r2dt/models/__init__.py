"""Probability models: what is believed about each dose, before and after its patients."""
