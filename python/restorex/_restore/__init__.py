"""Restoration that needs no parameters."""
