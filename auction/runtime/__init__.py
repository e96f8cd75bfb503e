"""What compiled code needs: Numba, its cache and vector instructions."""
