"""The error of a false certificate."""

from games.core.errors import RefereeError


class CertificateError(RefereeError):
    """A certificate does not prove what it claims."""
