"""Plain NumPy: shapes, the Walsh transform, the QMF lattice, Hilbert matrices, pruning."""
