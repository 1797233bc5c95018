"""Kernels and transfer functions: making, measuring and applying them."""
