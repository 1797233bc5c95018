"""Deconvolution by one multiplication of the spectrum."""
