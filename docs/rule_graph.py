"""Redraw rule_graph.svg from the workflow itself. Needs Graphviz."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def edges() -> list[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        start = [sys.executable, "-m", "snakemake", "-s", str(HERE.parent / "Snakefile"), "-d", folder]
        start += ["--config", "chunk_cells=60", "timescales=6", "--quiet", "all"]
        subprocess.run([*start, "--cores", "1", "read_weather"], check=True)  # chunks are known only after it
        graph = subprocess.check_output([*start, "--rulegraph"], text=True)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    pairs = {(names[before], names[after]) for before, after in re.findall(r"(\d+) -> (\d+)", graph)}
    return sorted(pair for pair in pairs if not any(name.startswith("fig") or name == "all" for name in pair))


if __name__ == "__main__":
    look = "rankdir=LR; ranksep=0.25; nodesep=0.12; edge[color=gray50];"
    look += 'node[shape=box, style=rounded, height=0.3, fontname="sans-serif", fontsize=11];'
    graph = f"digraph {{ {look} {'; '.join(map(' -> '.join, edges()))} }}"
    direct = subprocess.check_output(["tred"], input=graph, text=True)
    subprocess.run(["dot", "-Tsvg", "-o", HERE / "rule_graph.svg"], input=direct, text=True, check=True)
