"""Private, but for the `retrolink` command and `dashboard.wsgi:application`."""

import os

# The arrays are small, so threads in NumPy's BLAS only fight the workers. This must precede NumPy.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
