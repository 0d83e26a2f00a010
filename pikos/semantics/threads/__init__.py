"""Thread-modular analysis: each thread runs alone, on what the others may write.

Miné, "Static analysis of run-time errors in embedded real-time parallel C programs" (2012). A pass
over the program uses the `interference` that earlier passes recorded, until it records no more.
"""
