"""Runs on MicroPython: the deployed firmware, whose hardware is at the far end of stdin and stdout."""

import json
import sys
from binascii import hexlify, unhexlify
from struct import pack_into


def tell(*message):
    print(json.dumps(message))


def ask(*message):
    tell(*message)
    return json.loads(sys.stdin.readline())


def as_hex(buffer):
    return hexlify(bytes(buffer)).decode()


class Bus:
    def __init__(self, sda, scl):
        self.pins = (sda, scl)

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, start=0, end=None):
        tell("i2c_write", self.pins, address, as_hex(buffer[start:end]))

    def readfrom_into(self, address, buffer, start=0, end=None):
        end = len(buffer) if end is None else end
        buffer[start:end] = unhexlify(ask("i2c_read", self.pins, address, end - start))

    def writeto_then_readfrom(self, address, out, into, out_start=0, out_end=None, in_start=0, in_end=None):
        self.writeto(address, out, out_start, out_end)
        self.readfrom_into(address, into, in_start, in_end)


class Input:
    value = False

    def __init__(self, name):
        self.name = name


class Output:
    def __init__(self, name):
        self.name = name

    def _set(self, level):
        tell("set_pin", self.name, level)

    value = property(None, _set)


class Stream:
    received = b""
    in_waiting = out_waiting = 0

    def readinto(self, buffer):
        count = len(bytes(buffer))
        pack_into(str(count) + "s", buffer, 0, self.received[:count])
        self.take(count, b"")
        return count

    def take(self, count, more):
        self.received = self.received[count:] + more
        self.in_waiting = len(self.received)

    def write(self, buffer):
        tell("send", as_hex(buffer))
        self.out_waiting += len(bytes(buffer))
        return len(bytes(buffer))


class Hardware:
    platform = sys.implementation.name
    serial_number = "0"
    facts = {}
    nvm = bytearray(4096)
    stream = Stream()
    i2c = Bus
    input = Input
    output = Output


def main(drive):
    sys.path.insert(0, drive + "/lib")
    from chargerhil_device.emulator import Emulator

    with open(drive + "/bench.json") as file:
        emulator = Emulator(json.load(file), Hardware)
    while True:
        lag_ms, received, Hardware.stream.out_waiting = ask("ticked", emulator.running)
        Hardware.stream.take(0, unhexlify(received))
        emulator.tick(lag_ms)


main(sys.argv[1])
