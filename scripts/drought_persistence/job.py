"""What every rule's script does around its one library call: logging, and errors that users can read."""

import errno
import gc
import hashlib
import json
import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from drought_persistence import __version__
from drought_persistence.errors import UserError

ERROR_MARK = "STOPPED: "


@contextmanager
def running(snakemake: Any) -> Iterator[None]:
    """Send logging to the rule's log and warnings to the terminal too; end a failure with one message."""
    log_file = logging.FileHandler(snakemake.log[0], "w", encoding="utf-8")
    log_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    terminal.setFormatter(logging.Formatter("Warning: %(message)s"))
    terminal.addFilter(logging.Filter("drought_persistence"))
    logging.basicConfig(handlers=[log_file, terminal])
    logging.getLogger("drought_persistence").setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.raiseExceptions = False  # a full disk must not bury the message under logging's own errors
    gc.set_threshold(100_000)  # at the default, collections take a third of the time of a large import
    try:
        yield
        gc.freeze()  # spares the last collection, at exit
    except Exception as error:
        message = _explain(error, snakemake)
        details = "" if isinstance(error, UserError) else traceback.format_exc()
        logging.getLogger().error("%s\n%s%s", details, ERROR_MARK, message)
        sys.exit(f"Error: {message}")


def _explain(error: Exception, snakemake: Any) -> str:
    if isinstance(error, UserError):
        return str(error)
    # By its text, because netCDF4 passes on the system's words but not its number.
    if any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
        return f"There is no room to write {snakemake.output[0]}. Free some disk space and run again."
    return f"Rule {snakemake.rule} failed ({type(error).__name__}: {error}). See {snakemake.log[0]}."


def provenance(snakemake: Any) -> dict[str, str]:
    """Global attributes that say which settings, code and files made a result."""
    code = list(snakemake.input.code)
    digest = hashlib.sha256(b"".join(Path(path).read_bytes() for path in code)).hexdigest()[:12]
    return {
        "settings": json.dumps(
            dict(snakemake.wildcards.items()) | dict(snakemake.params.items()), default=str
        ),
        "code_version": f"{__version__}+{digest}",
        "history": f"Made by the rule {snakemake.rule} of drought-persistence {__version__}",
    }
