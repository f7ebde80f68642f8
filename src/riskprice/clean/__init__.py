"""Step 1, clean: from any file to the panel, and to the market data that it is compared with.

Other packages import only from here. `__init__.pyi` lists what is offered.
"""

import lazy_loader

# A name is imported on first use, so that Snakemake can plan a run without loading pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
