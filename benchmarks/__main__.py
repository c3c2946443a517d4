"""python -m benchmarks [paging] [servers] [solver]"""

import os
import platform
import sys

from benchmarks import paging, servers, solver

GROUPS = {"paging": paging.run, "servers": servers.run, "solver": solver.run}

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Beside | Result | Target | Met |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        for row in GROUPS[name]():
            print(row, flush=True)
