"""The official GECCO scenarios, which are fetched from github.com/d9w/WindFLO (MIT, Dennis Wilson)."""

import hashlib
import os
from pathlib import Path

from wfopt.errors import WfoptError, one_line, require
from wfopt.formats.text.files import read_bytes, write_atomically
from wfopt.support.user_cache import user_cache

UPSTREAM = "https://raw.githubusercontent.com/d9w/WindFLO/9e85a67bb2ca019768ea51dd0b634a46c8406ba2"
_LARGEST_FILE = 2**20
_TRIES = 3
_OTHERWISE = "with a copy of the repository, use --from DIR"

CHECKSUMS = {
    "00": "feb6f05b235205a464139784caa470f376446eb834199a5d6370e24d916a9b3d",
    "01": "9e286a855a3fc2028c72cc5262fa372e76cab64cfe91a1814f71748988942265",
    "02": "39fd90bc16238c73b54f1f31480c16ffd8d11ba8bce2a5b5c71061662d0b233e",
    "03": "8bca63b6d074ceda02fdfe6588e8c27bc120fc5b16d831fa6a9675ecef6ffc4f",
    "04": "7182b6e9abe7b91dea365c29fc1c29342814921ff034d26201d4f0c21aa40faa",
    "05": "9ee9075ed9962872c09e10dcc502ec01b726fc0d6420c0c9a03a9a82e0f7fd52",
    "06": "8d928e5c66349ec8e32d4534216f220a3bd3ff10a6f5d34ffae400d68c963836",
    "07": "41fa7e11ffa072a6cfae5ed78e372c6c7b9ecf6ae654d0dcd1c4d63254531589",
    "08": "1e6d86192abddca4d9a466b2200996130f2661d3232d41d50af9874df1ed8cb2",
    "09": "08897186ba5f6009d4bd7bcd72674e6f2f042dbc73c8231c9ee2e0920c377388",
    "obs_00": "cfa36a31107d6a9042b48ca4c7795688b2923e719f407c584706b8ecae93a704",
    "obs_01": "df45758e6a62e4f21e879c15f453f8fc6a7b8fa210269b07f82cc3a785326e43",
    "obs_02": "50f67c341b3f7c2717b05dd016da75c50e13364d4dc466699a9dbc4ec9d9ffaa",
    "obs_03": "94a798e64f9dad39a9cd2a8dbc6a365346e740a90efcdd454433c80365e9451d",
    "obs_04": "984a10f673e51ee95fb81cb4aa79c28ca00deb32dec255559f27e500e4dc2dcc",
    "obs_05": "eaf0cde0f901291dc70a3a0b1f868f67744ba719e87ffafa37392d90eb1eaa2e",
    "obs_06": "c95a3cfd0aef6abb3766636d04c04942289b83eef8c768b921ed148c32565c8c",
    "obs_07": "40924ff18982a73b5728859b0bdc9bc804a6076886966351608294abc75c0993",
    "obs_08": "aa21cb805c6524287a1e4fb46dbd544e74e130f5d87eed524ae856c22718b77d",
    "obs_09": "501adf3310915cc64ba8aa97e30045e4df010ca34241050c272bfed76e31262d",
    "2014-1": "4fa3a26df31f786949d6afabd0180c26dde11ecfe23be0742ddffd11798c42d4",
    "2014-2": "5f59121f50c2b07425c20c793f47a740bb1045bc94e40b24e0330cb1e551bf9c",
    "2014-3": "c5669f54904cd1d76985c0f68bfce5fcfc9e5f842c0c8cb20ec388c693d67b1b",
    "2014-4": "d6e30a2a11e42271c8b3b7aecf96a42741d52ca927071c1b7b35929c10ed0145",
    "2014-5": "383c911fca673b5087246da0f85b93ebbe0e8b466181e5f097644b794e931870",
    "2015-0": "d69d2f6dfdfd61f5105d9ef6c2811cf3f7f1eb93b7250453252ef10450a7329a",
    "2015-1": "88165659ee3d743165c8c1a91cf2d18d22e238cb5377147e44102f53723b4c7e",
    "2015-2": "9118102921f611e4609c0cb81458fdf69bbef20873131d9c4e8b981607260967",
    "2015-3": "777246ff299a453e5ddbb5a21d3f004e0ad84a46a174c333083c197635297221",
    "2015-4": "787bc8a4ee3cd3879db1c6112f453103225eee44f2061de03dcf718d19ed5589",
    "2015-practice-0": "849e4c3388de47477d16bea98daad65430b9848774ef3f607d22c913c68b5af9",
    "2015-practice-1": "45ff07901355208fee83cf603a931131a2a8baa1bb1369f64531bff326dfc380",
    "2015-practice-2": "3c020590ca08df4dd401e5d90ff11c2afe6dee22baadbe1a3ed9ee9ed0cd406f",
    "2015-practice-3": "384dc6abfd063576a15ae6ae2b638c33375a3414449ea7253c7b7e6312617421",
    "2015-practice-4": "34ce58aa78868a5f8d418a42f42ff63f8369f83053e958efaa7e4faae1ce16ba",
}


def upstream_path(name: str) -> str:
    year, _, number = name.partition("-")
    if year == "2014":
        return f"Wind Competition/2014/competition_{number}.xml"
    if year == "2015":
        return f"Wind Competition/2015/Scenarios/{number.replace('-', '_')}.xml"
    return f"Scenarios/{name}.xml"


def cached_path(name: str) -> Path:
    return user_cache() / "gecco" / f"{name}.xml"


def fetch_gecco(local_copy: Path | None = None) -> int:
    """Put every official scenario in the cache, and return how many were not there already."""
    fetched = 0
    for name, checksum in CHECKSUMS.items():
        target = cached_path(name)
        if target.is_file() and hashlib.sha256(target.read_bytes()).hexdigest() == checksum:
            continue
        source, data = _from_folder(local_copy, name) if local_copy else _from_server(name)
        # Git on Windows may have changed the line endings of a local copy.
        forms = (data, data.replace(b"\r\n", b"\n"))
        genuine = [form for form in forms if hashlib.sha256(form).hexdigest() == checksum]
        require(genuine, f"{source}: its SHA-256 is not that of the official file, so it was not kept")
        write_atomically(target, genuine[0])
        fetched += 1
    return fetched


def _from_folder(folder: Path, name: str) -> tuple[str, bytes]:
    path = folder / upstream_path(name)
    return str(path), read_bytes(path)


def _from_server(name: str) -> tuple[str, bytes]:
    from http.client import HTTPException, IncompleteRead
    from urllib.parse import quote
    from urllib.request import urlopen

    address = f"{os.environ.get('WFOPT_GECCO_URL', UPSTREAM).rstrip('/')}/{quote(upstream_path(name))}"
    for _ in range(_TRIES):
        try:
            with urlopen(address, timeout=30) as reply:
                data = reply.read(_LARGEST_FILE)
                is_short = len(data) < min(int(reply.headers.get("Content-Length", 0)), _LARGEST_FILE)
        except (ConnectionResetError, IncompleteRead):
            continue
        except (OSError, ValueError, HTTPException) as error:
            raise WfoptError(f"{address}: {one_line(error)}; {_OTHERWISE}") from None
        if not is_short and not _is_cut_short(data):
            return address, data
    raise WfoptError(f"{address}: the download was cut short {_TRIES} times; try again, or {_OTHERWISE}")


def _is_cut_short(data: bytes) -> bool:
    begins_well = b"<WindField" in data or b"<?xml".startswith(data.strip(b"\0")[:5])
    return begins_well and b"</WindField>" not in data


def is_fetched(path: Path) -> bool:
    """Whether an official scenario is in the cache, and whole."""
    return path.is_file() and not _is_cut_short(path.read_bytes())
