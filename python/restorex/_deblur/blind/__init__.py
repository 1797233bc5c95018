"""Finding a blur from the blurred photograph alone."""
