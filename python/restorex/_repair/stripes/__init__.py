"""Rows or columns that differ from their neighbours. The models take them as columns."""
