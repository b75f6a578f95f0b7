"""Figures, circuit diagrams, sliders and tables for notebooks."""
