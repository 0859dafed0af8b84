"""The folder for fetched scenarios and compiled kernels."""

import os
from pathlib import Path

import platformdirs


def user_cache() -> Path:
    """The folder that `WFOPT_CACHE` names, or else the system's usual one."""
    return Path(os.environ.get("WFOPT_CACHE") or platformdirs.user_cache_dir("wfopt"))
