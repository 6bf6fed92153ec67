# Settings, paths and the helpers that every stage's rules share.

import json
import math
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

SCRIPTS = Path(str(workflow.current_basedir)).resolve().parent / "scripts"
# A checkout holds the library in scripts/. An installed library holds the workflow.
LIBRARY = SCRIPTS if (SCRIPTS / "drought_persistence" / "paths.py").exists() else SCRIPTS.parents[2]
if not (INSTALLED := find_spec("drought_persistence")):
    sys.path.append(str(LIBRARY))
elif Path(INSTALLED.origin or "").resolve() != LIBRARY / "drought_persistence" / "__init__.py":
    # Another copy would be found first, here and in every job.
    sys.path.insert(0, str(LIBRARY))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")])))

from drought_persistence import chunks, imports, session, settings
from drought_persistence.errors import UserError
from drought_persistence.spei import registry as distributions

try:
    config.update(settings.resolve(config))
except UserError as error:
    sys.exit(f"Error: {error}")

RESULTS = f"results/{config['name']}"
WORK = f"{RESULTS}/work"
LAYOUT = f"{WORK}/layout.npz"
WEATHER = f"{WORK}/weather.nc"
SIZE = f"{WORK}/size.json"
CHECKED = f"{WORK}/checked"
OUTLINES = f"{WORK}/outlines.npz"
RET = f"{RESULTS}/ret/{{ret}}.nc"
SPEI = f"{RESULTS}/spei/{{ret}}/{{distribution}}/spei_{{timescale}}.nc"
PARAMETERS = f"{RESULTS}/spei/{{ret}}/{{distribution}}/parameters_{{timescale}}.nc"
EARLIER_RUN = config["spei"]["parameters_from"] and str(Path(config["spei"]["parameters_from"]).expanduser())
if EARLIER_RUN and Path(EARLIER_RUN).resolve() == Path(RESULTS).resolve():
    sys.exit(
        f"Error: spei.parameters_from names this run's own folder, {RESULTS}, whose parameters would be "
        "overwritten. Give this run another `name`."
    )
PYTHON_ENV = str(SCRIPTS.parent / "envs" / "python.yaml")
R_ENV = str(SCRIPTS.parent / "envs" / "r.yaml")
FIGURES = {}
REPORTED = {}


wildcard_constraints:
    ret="[a-z_]+",
    distribution="[a-z0-9]+",
    timescale=r"\d+",
    chunk=r"\d+-\d+",


onstart:
    session.require_r(workflow, R_ENV)
    session.start(RESULTS)
    session.calm_scheduler(workflow)


onerror:
    session.repeat_errors(RESULTS)


def code(script, *modules):
    """A script and the library files it uses. As inputs, they make an edit rerun the rule.

    `modules` names those that are loaded by name, such as "ret.hargreaves".
    """
    sources = [SCRIPTS / f"{script}.py", *map(imports.module_file, modules)]
    return [str(path) for path in imports.closure(sources)]


def log_of(job):
    return f"{RESULTS}/logs/{job}.log"


def benchmark_of(job):
    return f"{RESULTS}/benchmarks/{job}.tsv"


def chosen_spei(timescale="{timescale}"):
    """The SPEI that trends, persistence, calibration and the outlook are about."""
    chosen = config["persistence"]
    return SPEI.format(ret=chosen["ret_method"], distribution=chosen["distribution"], timescale=timescale)


def chunk_names():
    """For input functions: waits for the weather to be read."""
    size = json.loads(Path(checkpoints.read_weather.get().output.size).read_text())
    return chunks.names(size["cells"], config["chunk_cells"])


def scaled(base, per_million, unit="months"):
    """A resource that grows with the job's cells times its months (or time "steps"), and with each retry."""

    def resource(wildcards, input, attempt):
        size = json.loads(Path(SIZE).read_text()) if Path(SIZE).exists() else {"cells": 0, unit: 0}
        cells = range(size["cells"])[chunks.parse(wildcards.get("chunk") or f"0-{size['cells']}")]
        return math.ceil(attempt * (base + per_million * len(cells) * size[unit] / 1e6))

    return resource


def reported(path, caption, category):
    """Mark an output for report.html and `snakemake --report`, with the text of report/<caption>.rst."""
    REPORTED[path] = (str(SCRIPTS.parent / "report" / f"{caption}.rst"), category)
    return report(path, caption=REPORTED[path][0], category=category)


def among(results, pattern):
    """Those of the results that are the pattern at some timescale."""
    expression = r"\d+".join(map(re.escape, pattern.split("{timescale}")))
    return [path for path in dict.fromkeys(results) if re.fullmatch(expression, path)]


def figure(name, drawer, category, inputs, caption=None, **params):
    """Declare figures/<name>.png and .pdf, drawn by `figures.<drawer>.draw(inputs, params)`; return the paths.

    The caption is report/<caption or drawer>.rst. rules/figures.smk makes the rule.
    """
    paths = [f"{RESULTS}/figures/{name}.{suffix}" for suffix in ("png", "pdf")]
    FIGURES[name] = dict(
        drawer=drawer, category=category, caption=caption or drawer, inputs=inputs, params=params, paths=paths
    )
    return paths


def earlier_file(pattern, wildcards, wanted, advice=None):
    """A file of the run that spei.parameters_from names."""
    if not Path(EARLIER_RUN, "spei").is_dir():
        sys.exit(
            f"Error: spei.parameters_from is {EARLIER_RUN}, which is not a run's folder with SPEI in it. Give "
            f"one such as results/<name>, as an absolute path or from {Path.cwd()}."
        )
    path = Path(EARLIER_RUN, pattern.removeprefix(f"{RESULTS}/").format(**wildcards))
    if not path.is_file():
        advice = advice or "Ask only for the ret_methods, distributions and timescales of that run"
        sys.exit(
            f"Error: {EARLIER_RUN} holds no {wanted} ({path} is missing). {advice}, or point "
            "spei.parameters_from at another one."
        )
    return str(path)


def earlier_heat_index(wildcards):
    needed = EARLIER_RUN and wildcards.ret == "thornthwaite"
    return earlier_file(RET, wildcards, "heat index for the RET method thornthwaite") if needed else []


def earlier_parameters(wildcards):
    wanted = "parameters for the RET method {ret}, distribution {distribution} and timescale {timescale}"
    return earlier_file(PARAMETERS, wildcards, wanted.format(**wildcards)) if EARLIER_RUN else []


def ret_parts(wildcards):
    return [RET_CHUNK.format(ret=wildcards.ret, chunk=chunk) for chunk in chunk_names()]


def spei_sources(wildcards):
    names = chunk_names()
    if len(names) == 1:
        return {"balance": ret_parts(wildcards)[0]}
    return {"parts": [SPEI_CHUNK.format(chunk=chunk, **wildcards) for chunk in names]}


def spei_code(script):
    return lambda wildcards: code(script, distributions.module_name(wildcards.distribution))


def spei_settings(wildcards):
    chosen = dict(reference_period=config["reference_period"], bound=config["spei"]["bound"])
    return chosen | ({"bats_fit": config["spei"]["bats_fit"]} if wildcards.distribution == "bats" else {})
