from riskprice.clean.statements.simulated import simulate_panel

TABLES = ["corrected/market_bands.csv", "corrected/firm_bands.csv", "specification_curve.csv"]


def test_a_cluster_gives_the_local_numbers(checkout):
    simulate_panel(1, size=0.1).to_csv(checkout.path / "p.csv")
    # Like a scheduler's, this submit command returns at once with a job id.
    (checkout.path / "submit.sh").write_text(
        'echo "$1 $2 $3" >> submitted\nsh "$4" >> jobs.log 2>&1 &\necho $!\n'
    )

    def run(folder, chunks, *options):
        targets = [f"{folder}/p/{table}" for table in TABLES]
        settings = "panel=p.csv", f"results={folder}", f"chunks={chunks}"
        checkout.snakemake(
            *targets,
            *options,
            "--config",
            *settings,
            "bootstrap={replicates: 50}",
            "grid={volatility: [shrunk]}",
        )
        return [(checkout.path / target).read_bytes() for target in targets]

    cluster = [
        "--executor",
        "cluster-generic",
        "--jobs",
        "2",
        "--cores",
        "2",
        "--default-resources",
        "mem_mb=500",
    ]
    cluster += ["--cluster-generic-submit-cmd", "sh submit.sh {rule} {threads} {resources.mem_mb}"]
    cluster += ["--seconds-between-status-checks", "1"]
    # Each job of a cluster takes seconds to start, so the first two steps are done beforehand.
    checkout.snakemake(
        "cluster/p/corrected/firms.csv", "--config", "panel=p.csv", "results=cluster"
    )
    assert run("cluster", 2, *cluster) == run("local", 1)
    submitted = (checkout.path / "submitted").read_text().splitlines()
    declared = [rule for rule, _, memory in map(str.split, submitted) if int(memory) >= 1000]
    assert sorted(declared) == ["bootstrap", "bootstrap", "grid", "grid"]
