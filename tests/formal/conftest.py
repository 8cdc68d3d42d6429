import os

import pytest

from verify.wiring.checking import formal_program


@pytest.fixture(scope="session")
def program():
    """`make test` needs only Python, so the tests that run the checker wait for `make formal`."""
    if not os.environ.get("FORMAL_TESTS"):
        pytest.skip("run by `make formal`")
    return formal_program(workers=2, quiet=True)
