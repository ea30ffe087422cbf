"""Designs: how the patients so far become the next dose, with its reason and its warnings."""
