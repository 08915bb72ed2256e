"""Solves a batch of cases from Python.  usage: sweep.py ./libkettle.so"""
import ctypes
import sys

import numpy as np
from numpy.ctypeslib import ndpointer

MESSAGE_SIZE = 512


class Model:
    """A library from `settle build --shared`. Its functions are declared in settle.h."""

    def __init__(self, path: str) -> None:
        self.library = library = ctypes.CDLL(path)
        handle, size, doubles = ctypes.c_void_p, ctypes.c_size_t, ndpointer(np.float64, flags="C")
        library.settle_open.restype = handle
        library.settle_close.argtypes = [handle]
        library.settle_variable_count.argtypes, library.settle_variable_count.restype = [handle], size
        library.settle_variable_name.argtypes, library.settle_variable_name.restype = [handle, size], ctypes.c_char_p
        library.settle_batch.argtypes = [handle, size, ctypes.POINTER(ctypes.c_char_p), size, doubles, doubles,
                                         ndpointer(np.intc, flags="C"), ctypes.c_char_p]
        self.handle = library.settle_open()
        self.variables = [library.settle_variable_name(self.handle, k).decode()
                          for k in range(library.settle_variable_count(self.handle))]

    def batch(self, **columns: np.ndarray) -> dict[str, np.ndarray]:
        """Each variable's values, with NaN for a case that did not converge."""
        cases = np.ascontiguousarray(np.column_stack(list(columns.values())), dtype=np.float64)
        names = (ctypes.c_char_p * len(columns))(*(name.encode() for name in columns))
        values, statuses = np.empty((len(cases), len(self.variables))), np.empty(len(cases), np.intc)
        message = ctypes.create_string_buffer(MESSAGE_SIZE)
        if self.library.settle_batch(self.handle, len(columns), names, len(cases), cases, values, statuses, message) in (1, 2):
            raise ValueError(message.value.decode())
        return dict(zip(self.variables, values.T))

    def close(self) -> None:
        self.library.settle_close(self.handle)


if __name__ == "__main__":
    kettle = Model(sys.argv[1])
    temperatures = kettle.batch(power=np.linspace(1500, 2500, 1000))["T"]
    print(f"temperature {temperatures.min():.0f} to {temperatures.max():.0f}")
    kettle.close()
