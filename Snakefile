# Weather -> evapotranspiration -> SPEI -> evaluation -> drought persistence -> figures and report.

from snakemake.utils import min_version

min_version("9.0")


include: "rules/common.smk"
include: "rules/synthetic.smk"
include: "rules/inputs.smk"
include: "rules/ret.smk"
include: "rules/spei.smk"
include: "rules/evaluation.smk"
include: "rules/paper_figures.smk"
include: "rules/persistence.smk"
include: "rules/persistence_figures.smk"
include: "rules/calibration.smk"
include: "rules/outlook.smk"
include: "rules/figures.smk"
include: "rules/report.smk"


report: "report/workflow.rst"


rule all:
    default_target: True
    input:
        ALL_RESULTS,
        REPORT,


rule paper:
    input:
        PAPER_RESULTS,


rule ret:
    input:
        RET_RESULTS,


rule spei:
    input:
        SPEI_RESULTS,


rule evaluate:
    input:
        EVALUATION_RESULTS,


rule trends:
    input:
        TREND_RESULTS,


rule persistence:
    input:
        PERSISTENCE_RESULTS,


rule calibrate:
    input:
        CALIBRATION_RESULTS,


rule outlook:
    input:
        OUTLOOK_RESULTS,
