import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real test data, which is not part of the project."""
    folder = Path(os.environ.get("DROUGHT_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not folder.is_dir():
        reason = f"no real test data in {folder}; point DROUGHT_TEST_DATA at it"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder
