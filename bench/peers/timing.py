"""Times a step the way `slimts bench` does, and prints the same keys."""

import json
import resource
import statistics
import time

WARM_UP_STEPS = 3


def report_steps(step, steps, started_at):
    step()
    first_step_ms = time.time() * 1000 - started_at
    for _ in range(WARM_UP_STEPS - 1):
        step()
    times = []
    for _ in range(steps):
        start = time.perf_counter()
        step()
        times.append((time.perf_counter() - start) * 1000)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps({"msPerStep": statistics.median(times), "firstStepMs": first_step_ms, "peakRssMb": peak_mb}))
