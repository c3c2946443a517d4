"""What the user sees when something goes wrong."""

import sys
import traceback


def explain(error: Exception) -> int:
    """Print one message, after the user's own part of the traceback, and return the exit code."""
    from experiments.exact.certificates.errors import CertificateError
    from experiments.introspection.installation import owner
    from games.core.errors import ContractError, RefereeError, ShortcutError

    every = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in every if not frame.filename.startswith("<") and not owner(frame.filename)]
    if frames:
        print(
            "Traceback (your code only):\n", *traceback.format_list(frames), sep="", end="", file=sys.stderr
        )
    if isinstance(error, RefereeError | OSError):
        print(f"error: {error}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
    elif isinstance(error, MemoryError):
        print("error: out of memory. Try fewer steps, a smaller game or lower limits.", file=sys.stderr)
    elif frames or isinstance(error, SyntaxError):
        print(*traceback.format_exception_only(error), sep="", end="", file=sys.stderr)
    elif isinstance(error, TypeError | AttributeError):
        # A value of the wrong type, in an option or from the user's code, fails where it is used.
        print(f"error: {type(error).__name__}: {error}", file=sys.stderr)
    else:
        raise error
    return 1 if isinstance(error, CertificateError | ContractError | ShortcutError) else 2
