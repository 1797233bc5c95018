"""Richardson-Lucy and total-variation deconvolution."""
