"""An input given as an address and a checksum."""

import ftplib
from pathlib import Path

import pooch
import requests

from drought_persistence.errors import UserError
from drought_persistence.files import PathLike


def download(url: str, checksum: str, target: PathLike) -> None:
    """Fetch `url`; `target` appears only once it is whole and has the checksum."""
    try:
        pooch.retrieve(url, checksum.lower(), fname=Path(target).name, path=Path(target).parent)
    except (requests.RequestException, ftplib.Error, ConnectionError, TimeoutError) as error:
        raise UserError(f"{url} could not be downloaded ({error}). Check it in input.files.") from error
    except ValueError as error:
        raise UserError(
            f"The download of {url} does not have the checksum {checksum}, so it was discarded. Check both "
            "in input.files; the file may have changed at its source."
        ) from error
