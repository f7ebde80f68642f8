"""What a fresh Jupyter notebook shows, in a real kernel."""

import base64
from io import BytesIO

import pytest
from jupyter_client.manager import start_new_kernel
from PIL import Image

import riskprice


@pytest.fixture
def show(tmp_path, monkeypatch):
    """Run a cell, and return what it displays: each output's data by media type."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))  # without the user's own kernels
    manager, client = start_new_kernel(kernel_name="python3")

    def run(cell):
        messages = []
        reply = client.execute_interactive(cell, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return [each["content"]["data"] for each in messages if "data" in each["content"]]

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_figure_shows_once_with_or_without_pyplot(show):
    (summary,) = show("import riskprice; found = riskprice.estimate('simulated'); found")
    assert "Simulated data" in summary["text/html"]
    for setup in ("", "import matplotlib.pyplot as plt; plt.close(plt.figure())"):
        show(setup)
        (shown,) = show("found.figure('firm_count')")
        picture = Image.open(BytesIO(base64.b64decode(shown["image/png"])))
        assert picture.width > 500
        assert len(picture.getcolors(2**24)) > 10


def test_an_estimate_lists_what_it_can_make(panel):
    found = riskprice.estimate(panel)
    assert {"market", "panel", "sector_firms", "change_causes"} <= set(found.tables)
    assert "market_price_of_risk" in found.figures
    assert "two_datasets" not in found.figures
    assert "two_datasets" in riskprice.estimate(panel, compare_with=found).figures
