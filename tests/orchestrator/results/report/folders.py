"""Results folders with made-up contents."""

import json
import random

TEN_HOURS_MS = 36_000_000


def write_results(folder, *runs):
    """Each run is the keys that differ from a pass with no trace."""
    plain = {"name": "A run", "corner": "typ", "verdict": "pass", "bench": "virtual"}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.json").write_text(json.dumps({"version": 1, "runs": [plain | run for run in runs]}))
    return folder


def write_noisy_run(folder, glitch_ms, period_ms):
    """Ten hours of noise, a blinking LED and a console line a row, with one 2 ms glitch on every signal."""
    noise, rows, lines = random.Random(1), [], []
    for index, time_ms in enumerate(range(0, TEN_HOURS_MS + 1, period_ms)):
        vbat_v, ichg_a = noise.gauss(3.9, 0.005), noise.gauss(0.5, 0.005)
        led = "high" if index % 2 else "low"
        usual = f"cc,low,{vbat_v:.6f},{ichg_a:.7f},5,25,{led},charging,{noise.gauss(3.9, 0.01):.3f}"
        rows.append(f"{time_ms / 1000:.3f},{usual}")
        lines.append(
            f"{time_ms / 1000:.3f}  state=charging vbat={vbat_v * 1000:.0f} raw={noise.getrandbits(32)}"
        )
        if time_ms < glitch_ms < time_ms + period_ms:
            rows.append(f"{glitch_ms / 1000:.3f},temp_fault,released,3.1,0,5,25,{led},fault,3.9")
            rows.append(f"{(glitch_ms + 2) / 1000:.3f},{usual}")
            lines.append(f"{glitch_ms / 1000:.3f}  too hot")
    header = "time_s,state,chrg,vbat_v,ichg_a,vin_v,cell_temp_c,dut.led,dut.status,dut.vbat"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "trace.csv").write_text("\n".join([header, *rows, ""]))
    (folder / "console.log").write_text("\n".join([*lines, ""]))
    return {"trace": "trace.csv", "console": "console.log"}
