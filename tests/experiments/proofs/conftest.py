import pytest

from experiments.proofs import prove_all


@pytest.fixture(scope="session")
def everything():
    return prove_all()
