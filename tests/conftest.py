import os

# Tests run side by side on small matrices, where BLAS threads only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
