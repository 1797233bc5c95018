"""Salt and pepper, and pixels that are known to be bad."""
