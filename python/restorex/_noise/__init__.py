"""Noise models: drawing from them and fitting them."""
