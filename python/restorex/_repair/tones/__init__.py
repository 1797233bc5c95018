"""Periodic interference."""
