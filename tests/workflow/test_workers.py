import psutil
import pytest

from riskprice.run.workflow import workers
from riskprice.run.workflow.orders import Ending, Order


@pytest.mark.parametrize(("large", "alive"), [(1e12, 1), (1, 0)])
def test_a_worker_is_used_again_unless_it_has_grown_large(monkeypatch, tmp_path, large, alive):
    monkeypatch.setattr(workers, "MEMORY_LIMIT", large)
    pool, before = workers.Workers(), set(psutil.Process().children())
    order = Order(str(tmp_path), ("", "", ""), "no.such", {}, {}, {}, {}, str(tmp_path / "job.log"))
    for _ in range(2):
        ending, text = pool.run(order, print)
        assert (ending, "No module named" in text) == (Ending.FAULT, True)
        assert len(set(psutil.Process().children()) - before) == alive
    pool.stop()
    assert set(psutil.Process().children()) <= before
