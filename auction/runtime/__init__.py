"""How kernels are compiled, stored and loaded. No other folder imports Numba.

Kernels are written with `compiled`, `scalar` and `simd`, which are plain Python. Numba is imported at the
first call that needs it, by `jit`, `intrinsics` and `cache`.
"""
