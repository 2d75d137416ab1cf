"""Draws on a second core, which threads cannot: matplotlib holds the interpreter."""

import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def beside(draw: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Starts `draw` in a copy of this process, and gives what waits for its result.

    If the copy fails, the caller draws instead, and so meets the error itself. No other thread may
    be at work in Python.
    """
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def serve() -> None:
        try:
            receiver.close()
            sender.send(draw())
        finally:
            os._exit(0)

    def result() -> T:
        try:
            drawn: T = receiver.recv()
        except (EOFError, OSError):
            return draw()
        return drawn

    copy = context.Process(target=serve)
    with receiver:
        with sender, warnings.catch_warnings():
            # Python warns of any other thread, though those of the libraries are made for this.
            warnings.simplefilter("ignore", DeprecationWarning)
            copy.start()
        try:
            yield result
        finally:
            copy.kill()
            copy.join()
