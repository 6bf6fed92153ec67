# SPEI, fanned out per RET method, distribution, timescale and chunk of cells.

SPEI_CHUNK = f"{WORK}/spei/{{ret}}/{{distribution}}/{{timescale}}/{{chunk}}.npz"
SPEI_RESULTS = [
    SPEI.format(ret=method, distribution=distribution, timescale=timescale)
    for method in config["ret_methods"]
    for distribution in config["distributions"]
    for timescale in config["timescales"]
]


rule spei_chunk:
    """Fit and standardise one of several chunks."""
    input:
        balance=RET_CHUNK,
        layout=LAYOUT,
        earlier=earlier_parameters,
        code=spei_code("spei_chunk"),
    output:
        part=temp(SPEI_CHUNK),
    log:
        log_of("spei_chunk/{ret}/{distribution}/{timescale}/{chunk}"),
    benchmark:
        benchmark_of("spei_chunk/{ret}/{distribution}/{timescale}/{chunk}")
    group:
        "spei_chunks"
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(500, 120),
        runtime=scaled(3, 2),
    params:
        spei=spei_settings,
    script:
        "../scripts/spei_chunk.py"


rule spei_file:
    """Join the chunks. A domain of one chunk is fitted right here, which saves a job's start-up."""
    input:
        unpack(spei_sources),
        ret=RET,
        layout=LAYOUT,
        earlier=earlier_parameters,
        code=spei_code("spei_file"),
    output:
        spei=SPEI,
        parameters=PARAMETERS,
    log:
        log_of("spei_file/{ret}/{distribution}/{timescale}"),
    benchmark:
        benchmark_of("spei_file/{ret}/{distribution}/{timescale}")
    group:
        "spei_files"
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(600, 20),
        runtime=scaled(5, 0.2),
    params:
        spei=spei_settings,
    script:
        "../scripts/spei_file.py"
