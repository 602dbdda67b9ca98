"""What CircuitPython and MicroPython share. The host's Python runs both, unchanged and in virtual time.

| Files                                      | Job                                                    |
| firmware, project, runtime                 | Starts and restarts; the user's files; shared state    |
| machine, progress, tasks, asyncio          | The clock, and whatever runs beside the main program   |
| importer, finder, missing                  | Finding and running modules                            |
| checkpoints, syntax                        | What the compiler adds and changes                     |
| standard, system, drive, console           | The modules that both have                             |
| board, pwm, pixels, screen, variables      | Pins, and what reports read                            |
| inert, answers, buses, drivers, sockets    | The rest of the board                                  |
| crashes, blame                             | Whose fault an exception is                            |
"""
