"""How plain functions become machine code: numba, its cache, and the memory that Python shares with it."""
