"""``python -m squarepants compile``: fill the cache, for a container image or a worker."""

import argparse
import sys

from squarepants._runtime.cache import ON_DISK, cache_folder
from squarepants._runtime.gate import JIT_DISABLED
from squarepants._warmup import FEATURES


def main() -> None:
    parser = argparse.ArgumentParser("python -m squarepants")
    parser.add_argument(
        "command", choices=["compile"], help="compile every feature now, and keep the result"
    )
    parser.parse_args()
    if JIT_DISABLED:
        sys.exit("NUMBA_DISABLE_JIT is set, so nothing is compiled. Unset it.")
    if cache_folder() is None:
        sys.exit("No cache folder can be written. Set NUMBA_CACHE_DIR to one that can.")
    for name, feature in FEATURES.items():
        print(f"Compiling for {name}", flush=True)
        feature()
    if not ON_DISK or not all(ON_DISK.values()):
        sys.exit(
            f"Not all compiled code could be saved in {cache_folder()}. If that disk has room, "
            "this Numba differs from those that squarepants knows: upgrade squarepants."
        )
    print(f"The compiled code is in {cache_folder()}.")


if __name__ == "__main__":
    main()
