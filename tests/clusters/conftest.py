import igraph  # noqa: F401 - imported once here, and not by each forked search for symmetries
import pytest

from solvers.distance.clusters import plan
from verify.distance import clusters


@pytest.fixture
def fine_steps(monkeypatch):
    """Plan small trees as large ones are planned: many steps, with images of pairs and triples."""
    monkeypatch.setattr(plan, "STEP_BRANCHINGS", 8)
    monkeypatch.setattr(clusters, "mapped_size", lambda *_: 3)
