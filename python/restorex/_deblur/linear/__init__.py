"""Deconvolution by one multiplication of the spectrum."""

from ..._pickles import moved

# Pickles of version 0.1 look for the filters here.
__getattr__ = moved
