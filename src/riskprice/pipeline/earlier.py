"""Taking over a folder of version 0.1, which kept no record of the files that it wrote."""

from contextlib import suppress

from riskprice.catalogue import STAGES
from riskprice.catalogue.jobs import Job
from riskprice.pipeline.record import Record
from riskprice.settings.setup import Setup
from riskprice.storage import read_json

MARK = "work/sources.json"  # the first file of every such run
INTERNAL = ("work/*.json", "work/*.parquet", "work/*.npz", "logs/*.log")


def adopt_earlier_results(record: Record, setup: Setup) -> None:
    """List its files in one entry without a recipe, so that those not made again are removed."""
    folder = record.folder
    if not (folder / MARK).exists() or "earlier" in record.names():
        return
    specs = [work.parent.name for work in folder.glob("*/work")]
    homes = [folder, *(folder / spec for spec in specs)]
    found = [path for home in homes for pattern in INTERNAL for path in home.glob(pattern)]
    # Its manifests name the exhibits; the other files have the names that they have today.
    for home in homes:
        for kind, forms in (("figures", ("pdf", "png", "svg")), ("tables", ("csv", "tex"))):
            for manifest in home.glob(f"work/*_{kind}.json"):
                with suppress(ValueError):
                    found += [home / kind / f"{n}.{f}" for n in read_json(manifest) for f in forms]
    for stage in STAGES.values():
        for spec in specs if stage.per_spec else [""]:
            job = Job(stage, spec, setup=setup)
            made = [t for t in stage.publishes if (folder / job.parquet(t)).exists()]
            names = [*(f"{table}.csv" for table in made), *stage.documents]
            found += [folder / spec / name for name in names]
    files = (path.relative_to(folder).as_posix() for path in found if path.is_file())
    record.write("earlier", outputs=record.hashes(files))
