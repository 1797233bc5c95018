"""Measures an image's noise from a sample of its blocks."""
