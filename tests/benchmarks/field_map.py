"""The shipped field map against IRBEM, at 1,000 seeded places, times and Kp."""

import argparse
import sys

from measuring import Targets

# isort: split
import irbem_shells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trace", action="store_true", help="trace anew, in about seven minutes")
    parser.add_argument("--save", action="store_true", help="keep what was traced for the tests")
    arguments = parser.parse_args()
    table = irbem_shells.traced() if arguments.trace else irbem_shells.saved()
    if arguments.save:
        irbem_shells.save(table)
    targets = Targets()
    for energy in (0.1, 1):
        errors = irbem_shells.errors(table, energy)
        print(f"At {energy} MeV, errors of {len(errors)} closed shells by quantile:")
        print(errors.quantile([0.5, 0.95, 0.99], interpolation="higher").round(4))
        within = (errors.l_star <= 0.02) & (errors.energy <= 0.05)
        targets.at_least("share with L* within 2% and energy within 5%", within.mean(), 0.95)
    return targets.status


if __name__ == "__main__":
    sys.exit(main())
