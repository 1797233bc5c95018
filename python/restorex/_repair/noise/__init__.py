"""White, photon and correlated noise."""
