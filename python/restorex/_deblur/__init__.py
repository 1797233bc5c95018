"""Blur models and deconvolution."""
