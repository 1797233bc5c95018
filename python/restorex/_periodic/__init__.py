"""Frequency filters, and the removal of periodic interference."""
