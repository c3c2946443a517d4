"""When to use numba. A kernel gives the same result as the plain code, so this is only about time.

Loading the compiler costs about as much as interpreting `PRICE` requests, and nobody knows how much
work is still to come. That is ski rental, so we interpret until we have spent that much.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any

from games.core.jit.interruptible import in_background

PRICE = 400_000
# A kernel passes over arrays of fewer entries too quickly to be worth a thread.
_LONG = 4_000_000

_spent = 0.0
_forced: bool | None = {"0": False, "1": True}.get(os.environ.get("REFEREE_KERNELS", ""))


def worth_compiling(work: float) -> bool:
    """Whether to compile a job whose plain code takes as long as `work` requests (about 1 µs each)."""
    global _spent
    _spent += work
    return _spent > PRICE if _forced is None else _forced


@contextmanager
def use_kernels(enabled: bool) -> Iterator[None]:
    """Always or never use kernels in this process, as REFEREE_KERNELS=1 or 0 does for all."""
    global _forced
    before, _forced = _forced, enabled
    try:
        yield
    finally:
        _forced = before


def highest_bit(word: int) -> int:
    """The position of a positive int64's highest set bit. In a kernel it is one instruction."""
    return int(word).bit_length() - 1


@cache
def _register(helper: Callable[..., object]) -> None:
    from numba.cpython.unsafe.numbers import leading_zeros
    from numba.extending import overload, register_jitable

    if helper is highest_bit:
        overload(helper, strict=False)(lambda word: lambda word: 63 - leading_zeros(word))
    else:
        # Helpers allocate nothing, and counting references to their arrays would cost more than they do.
        register_jitable(_nrt=False, forceinline=True)(helper)


class Kernel:
    """A function over arrays that runs either as plain Python or compiled and cached on disk."""

    def __init__(self, plain: Callable[..., Any], helpers: tuple[Callable[..., object], ...]) -> None:
        self.plain, self.helpers = plain, helpers

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        from games.core.jit.kernel_cache import attach_cache

        for helper in self.helpers:
            _register(helper)
        dispatcher = numba.njit(nogil=True)(self.plain)
        attach_cache(dispatcher, [self.plain, *self.helpers, kernel])  # this file sets the options
        return dispatcher

    def compiled(self, *arguments: object) -> Any:
        """Run the compiled version. On long arrays, Ctrl-C does not wait for it to end."""
        dispatcher = self._dispatcher
        if dispatcher is self.plain or sum(getattr(value, "size", 0) for value in arguments) < _LONG:
            return dispatcher(*arguments)  # numba gives back the plain function under NUMBA_DISABLE_JIT
        # Compile here: a process cannot safely exit while another thread is inside the compiler.
        dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
        return in_background(dispatcher, *arguments)

    def for_work(self, work: float) -> Callable[..., Any]:
        """The version that suits a job of this size."""
        return self.compiled if worth_compiling(work) else self.plain


def kernel(*helpers: Callable[..., object]) -> Callable[[Callable[..., Any]], Kernel]:
    """Decorate a kernel. `helpers` are the functions it calls."""
    return lambda plain: Kernel(plain, helpers)
