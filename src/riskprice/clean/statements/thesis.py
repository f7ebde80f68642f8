"""Find or download the thesis's panel, which may not be redistributed."""

from pathlib import Path

from riskprice.errors import InputError
from riskprice.line_endings import hash_with_each_ending
from riskprice.locations import DOWNLOADS, find_data, offline
from riskprice.storage import sha256

NAME = "thesis/cashflow_data.csv"
ADDRESS = (
    "https://raw.githubusercontent.com/nobelv/msc-dissertation-credit-risk-model/"
    "47a669ce9f51725192dfba766cf9c211b7196797/Data/cashflow_data.csv"
)
SHA256 = "0550fc3bfcb18cf2e5cb8833c96cfc5735854f6b1a184fa5d94ca5b0926d129b"
TIMEOUT = 10  # seconds


class Unavailable(InputError):
    """The panel is not here and cannot be downloaded."""


def thesis_panel() -> Path:
    """Find the panel, or else download it, and check its SHA-256."""
    path = find_data(NAME) or _download()
    found = sha256(path)
    if found != SHA256 and SHA256 not in hash_with_each_ending(path):
        raise InputError(
            f"{path}: this is not the thesis's panel: its SHA-256 checksum is {found}, not "
            f"{SHA256}. Replace it, or move it and run it as a dataset of your own."
        )
    return path


def _download() -> Path:
    target = DOWNLOADS / NAME
    if offline():
        raise _unavailable("RISKPRICE_OFFLINE forbids downloading it", target)
    import pooch  # only here, since most runs download nothing

    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
    try:
        pooch.retrieve(ADDRESS, f"sha256:{SHA256}", target.name, target.parent, None, downloader)
    except (OSError, ValueError) as error:
        raise _unavailable(_describe_failure(error), target) from None
    return target


def _describe_failure(error: OSError | ValueError) -> str:
    """Say why a download failed. The error's own text is not quoted: it may hold a password."""
    # Pooch reports a wrong hash as a ValueError, and so does requests a bad proxy address.
    error_name = type(error).__name__
    if "hash of downloaded file" in str(error):
        return "the download had the wrong SHA-256 and was discarded"
    if isinstance(error, ValueError) or "Proxy" in error_name:
        return f"the download failed ({error_name}): check the proxy settings"
    return f"the download failed ({error_name})"


def _unavailable(cause: str, target: Path) -> Unavailable:
    return Unavailable(
        f"the thesis panel is not in data/ or under RISKPRICE_DATA, and {cause}. "
        f"To get it, save {ADDRESS} as {target.as_posix()}."
    )
