"""The FFT layer under deblurring and frequency filters."""
