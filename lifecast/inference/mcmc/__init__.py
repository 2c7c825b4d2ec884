"""The samplers, and the compiled log-probability that they share.

`compiled_logp` takes the PyMC model's log-probability and PyTensor's gradient of it. `scalar_graph` rewrites
them as loops over single numbers, `scalar_code` hands those to Numba, and `code_cache` keeps the result.
"""
