"""Times the page's server on loopback: one user alone, then a class that types at once.

Usage: python benchmarks/page.py [USERS]
"""

from __future__ import annotations

import http.client
import json
import random
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

MODEL = {"objective": "4x²−4xy+2y²", "start": "2,3"}
KEY_SECONDS = (0.15, 0.45)


def timed(connection: http.client.HTTPConnection, request: dict[str, str]) -> float | None:
    """Seconds until the whole answer has come; None if the request was lost or turned away."""
    start = time.perf_counter()
    try:
        connection.request("POST", "/solve", json.dumps(request))
        response = connection.getresponse()
        is_answered = response.status == 200 and "reading" in json.loads(response.read())
    except (OSError, http.client.HTTPException):
        is_answered = False
    if not is_answered:
        connection.close()
    return time.perf_counter() - start if is_answered else None


def typing(place: str, user: int) -> list[float | None]:
    """Each key asks for a solution, and the next is pressed once that has come."""
    chance, connection = random.Random(user), http.client.HTTPConnection(place)
    objective = f"{chance.randint(3, 9)}x^2 - {chance.randint(1, 4)}xy + {user + 2}y^2 + x - 3y"
    times = []
    for end in range(1, len(objective) + 1):
        time.sleep(chance.uniform(*KEY_SECONDS))
        times.append(timed(connection, {**MODEL, "objective": objective[:end]}))
    return times


def row(name: str, times: list[float | None]) -> str:
    kept = [1000 * seconds for seconds in times if seconds is not None]
    median, late = statistics.median(kept), statistics.quantiles(kept, n=20)[-1]
    return f"| {name} | {len(times)} | {len(times) - len(kept)} | {median:.0f} | {late:.0f} |"


def main(users: int) -> None:
    command = [sys.executable, "-m", "symdescent", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            place = urlsplit(server.stdout.readline().split()[-1]).netloc
            alone = http.client.HTTPConnection(place)
            print("| Load | Requests | Lost | Median, ms | 95th percentile, ms |")
            print("|---|---|---|---|---|")
            times = [timed(alone, MODEL) for _ in range(60)]
            print(row("the README's example, with its picture", times[10:]))
            with ThreadPoolExecutor(users) as pool:
                typed = pool.map(lambda user: typing(place, user), range(users))
                print(row(f"{users} users typing", [one for some in typed for one in some]))
        finally:
            server.terminate()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
