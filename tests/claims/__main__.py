"""The long search: python -m tests.claims [--seed SEED] [PART OF A NAME ...]"""

import argparse
import secrets
import time
import traceback

from tests.claims.search import claims, search

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*")
parser.add_argument("--seed", type=int, default=secrets.randbits(31))
options, failures = parser.parse_args(), 0
print(f"Seed {options.seed}")
for each in claims():
    if any(name in each.name for name in options.names or [""]):
        start, verdict = time.process_time(), "holds"
        try:
            search(each, each.long, options.seed)
        except AssertionError:
            traceback.print_exc()
            verdict, failures = "FAILS", failures + 1
        seconds = time.process_time() - start
        print(f"{each.name} {verdict} in {each.long} cases, {seconds:.0f} s", flush=True)
raise SystemExit(bool(failures))
