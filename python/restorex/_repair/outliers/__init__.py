"""Hot and dead pixels, cosmic rays, and impulses of any value."""
