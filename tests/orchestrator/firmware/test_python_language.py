"""Programs that must print the same here as on MicroPython itself, which gave these lines."""

import subprocess
import textwrap

import pytest

from tests.orchestrator.firmware.fake_pins import S
from tests.support.tools import require_tool

PROGRAMS = {
    "text and bytes": (
        """
        import ubinascii, ustruct
        name = "cell"
        print(b"node/" + name, b"%s=%d" % (name, 4), b"{}V".format(3.7), "ok" in b"is ok")
        print(bytes(memoryview(name)[:2]))
        print(ubinascii.hexlify("A"), ustruct.pack("<Bh", 300, 40000), ustruct.unpack("<H", b"\\1\\0\\0"))
        """,
        ["b'node/cell' b'cell=4' b'3.7V' True", "b'ce'", "b'41' b',@\\x9c' (1,)"],
    ),
    "constants": (
        """
        class Gauge:
            _FULL = const(4200)
            @micropython.native
            def left(self, mv):
                return _FULL - mv
        print(Gauge().left(4000))
        """,
        ["200"],
    ),
    "viper": (
        """
        @micropython.viper
        def store(data):
            ptr8(data)[1] = 300
        data = bytearray(2)
        store(data)
        print(list(data))
        """,
        ["[0, 44]"],
    ),
    "coroutines are generators": (
        """
        import uasyncio as asyncio
        def old():
            yield from asyncio.sleep_ms(5)
            return (yield from new())
        async def new():
            await asyncio.sleep(0)
            return 7
        async def main():
            print(await old())
        asyncio.get_event_loop().run_until_complete(main())
        """,
        ["7"],
    ),
    "order, events and locks": (
        """
        import asyncio
        event, lock = asyncio.Event(), asyncio.Lock()
        async def worker(name, ms):
            await event.wait()
            async with lock:
                await asyncio.sleep_ms(ms)
                print(name)
            return ms
        async def main():
            tasks = [asyncio.create_task(worker(*each)) for each in (("slow", 30), ("quick", 1))]
            await asyncio.sleep_ms(5)
            print("set")
            event.set()
            print(await asyncio.gather(*tasks))
        asyncio.run(main())
        """,
        ["set", "slow", "quick", "[30, 1]"],
    ),
    "cancelling and failing": (
        """
        import asyncio
        async def slow():
            try:
                await asyncio.sleep(9)
            finally:
                print("tidied")
        async def bad():
            raise ValueError("bad")
        async def main():
            try:
                await asyncio.wait_for_ms(slow(), 10)
            except asyncio.TimeoutError:
                print("late")
            task = asyncio.create_task(slow())
            await asyncio.sleep(0)
            task.cancel()
            try:
                await task
            except asyncio.CancelledError:
                print("cancelled")
            try:
                await asyncio.gather(bad())
            except ValueError:
                print("gathered")
            asyncio.get_event_loop().set_exception_handler(lambda _, context: print(context["exception"]))
            asyncio.create_task(bad())
            await asyncio.sleep_ms(5)
            task = asyncio.create_task(bad())
            await asyncio.sleep(0)
            try:
                await task
            except ValueError:
                print("awaited in time")
        asyncio.run(main())
        """,
        ["tidied", "late", "tidied", "cancelled", "gathered", "bad", "awaited in time"],
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_simulation_prints_it(main, name):
    source, lines = PROGRAMS[name]
    assert main(source).run(S) == lines


@pytest.mark.parametrize("name", PROGRAMS)
def test_micropython_prints_it(name):
    source, lines = PROGRAMS[name]
    done = subprocess.run(
        [require_tool("micropython"), "-c", textwrap.dedent(source)],
        capture_output=True,
        text=True,
        timeout=20,
    )
    assert done.stdout.splitlines() == lines


@pytest.mark.parametrize("dialect", ["code", "main"])
def test_a_task_that_crashes_prints_its_traceback_while_the_others_go_on(request, dialect):
    source = """
        import asyncio
        async def gauge():
            await asyncio.sleep(60)
            1 / 0
        async def main():
            asyncio.create_task(gauge())
            await asyncio.sleep(90)
            print("alive")
        asyncio.run(main())
    """
    bench = request.getfixturevalue(dialect)(source)
    lines = bench.run(100 * S)
    assert lines[1] == "Traceback (most recent call last):"
    assert lines[-2:] == ["ZeroDivisionError: division by zero", "alive"]
    assert bench.line_times_ns[1] // S == 60


def test_an_interrupt_wakes_a_task(main):
    source = """
        import asyncio, machine
        flag = asyncio.ThreadSafeFlag()
        machine.Pin(24, machine.Pin.IN).irq(lambda _: flag.set())
        async def main():
            await flag.wait()
            print("plugged")
        asyncio.run(main())
    """
    bench = main(source, {"vbus": 24})
    bench.run(30 * S)
    bench.volts["24"] = 3.3
    assert bench.run(S) == ["plugged"]


def test_exec_with_its_own_globals_still_has_the_boards_modules(main):
    assert main("exec('import time; print(time.ticks_ms())', {})").run(S) == ["0"]
