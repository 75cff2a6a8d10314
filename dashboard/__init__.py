"""The command line and the web app. Only `retrolink` and `dashboard.wsgi:application` are public.

Every process of ours starts here, so this is where the process itself is tuned.
"""

import ctypes
import os
import sys

# The arrays are small, so threads in NumPy's BLAS only fight the workers. This must precede NumPy.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

# Freeing one large block raises glibc's thresholds, so that it keeps the engine's temporary arrays
# and does not fetch fresh pages from the system for each. Elsewhere this does nothing.
bytes(24 << 20)

# glibc would give the threads many pools of memory, and each would keep the most that it ever held.
# Only one thread computes at a time, so one pool serves them all.
_M_ARENA_MAX = -8
if sys.platform == "linux" and hasattr(_libc := ctypes.CDLL(None), "mallopt"):
    _libc.mallopt(_M_ARENA_MAX, 1)

# A poll waits this long for a computing thread after each of its many system calls.
sys.setswitchinterval(0.001)
