"""Tests run side by side, so BLAS gets one thread in each. This must precede NumPy's import."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
