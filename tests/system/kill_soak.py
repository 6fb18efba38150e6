"""Kills the daemon again and again while it drives a supply, and compares the outcome with an undisturbed run."""
import random
import time

from instruments import EaPsb, rack_of
from product import Daemon

CYCLE_S = 30
CYCLE = ["Charge at 2 A for 10 s", "Rest for 2 s", "Discharge at 3 A for 10 s",
         {"profile": {"time_s": [0, 2, 4], "power_w": [-10, -5, 0]}, "times": 2}]


def soak(folder, cycles, kills):
    """For the killed run and for one beside it that is left alone: the steps, the Ah counted, and the supply's own."""
    rigs = []
    try:
        for name in ("killed", "undisturbed"):
            (folder / name).mkdir()
            supply = EaPsb()
            rigs.append((supply, Daemon(folder / name, rack_of(supply))))
            rigs[-1][1].run([{"repeat": cycles, "steps": CYCLE}])
        chance = random.Random(1)
        victim = rigs[0][1]
        for _ in range(kills):
            time.sleep(chance.uniform(0.4, 1.4) * cycles * CYCLE_S / (kills + 1))
            assert victim.get("/runs/1")["state"] == "running"
            victim.kill()
            time.sleep(chance.uniform(0, 1.5))
            victim.start()
        results = []
        for supply, daemon in rigs:
            daemon.wait_for_state(1, "completed", cycles * CYCLE_S + 90)
            steps = daemon.get("/runs/1/steps")
            results.append({
                "steps": [(step["cycle"], step["text"], step["ended_by"]) for step in steps],
                "measured_ah": sum(step["charge_ah"] + step["discharge_ah"] for step in steps),
                "gap_ah": sum(abs(step["gap_ah"]) for step in steps),
                "supply_ah": supply.gross_ah,
                "recoveries": daemon.event_kinds(1).count("recovered")})
        return results
    finally:
        for supply, daemon in rigs:
            daemon.terminate()
            supply.close()
