"""How kernels are compiled, stored and loaded. No other folder imports Numba.

| Module                      | Job                                                            |
|-----------------------------|----------------------------------------------------------------|
| `compiled`                  | the decorators, and when a kernel runs as plain Python instead |
| `scalar`, `simd`, `signals` | what kernels may call, in plain Python                         |
| `intrinsics`                | the same in LLVM instructions                                  |
| `jit`, `cache`              | Numba's options and private names; compiled code on disk       |
| `loading`, `notice`         | the thread that imports and compiles; who is told of the wait  |

Only `intrinsics`, `jit` and `cache` import Numba, at the first call that needs it.
"""
