// The Node half of pico.py. The two take turns, one line of JSON each, on stdin and stdout.
// Every line out carries the events since the last one; every line in carries new inputs.

import { readFileSync, readSync, writeSync } from 'node:fs';
import { Board } from './board.js';
import { flash, rom } from './memory.js';

const chunk = Buffer.alloc(1 << 16);
const outputs = new Map();
let events = [];
let board;
let epochNs; // the time since power-on, less the chip's own clock

const nowNs = () => Math.round(epochNs + board.mcu.clock.nanos);

function receive() {
  let line = '';
  while (!line.endsWith('\n')) {
    const count = readSync(0, chunk);
    if (!count) process.exit(0);
    line += chunk.latin1Slice(0, count);
  }
  return JSON.parse(line);
}

function exchange(message) {
  const line = Buffer.from(JSON.stringify({ ...message, time_ns: nowNs(), events }) + '\n');
  events = [];
  for (let sent = 0; sent < line.length; ) sent += writeSync(1, line, sent);
  const reply = receive();
  for (const [port, hex] of reply.serial) board.usb.write(port, Buffer.from(hex, 'hex'));
  board.usb.setReadingData(reply.reading);
  for (const [pin, level] of reply.inputs) {
    world.inputs.set(pin, level);
    board.refreshPin(pin);
  }
  return reply.value;
}

const world = {
  inputs: new Map(),
  i2cWrite: (bus, address, data) => exchange({ kind: 'i2c_write', bus, address, data }),
  i2cRead: (bus, address, count) => exchange({ kind: 'i2c_read', bus, address, count }),
  serial: (port, bytes) => events.push(['serial', port, Buffer.from(bytes).toString('hex')]),
  tick: (startNs, endNs) => events.push(['tick', Math.round(epochNs + startNs), Math.round(epochNs + endNs)]),
  output(pin, level) {
    if ((outputs.get(pin) ?? null) !== level) events.push(['output', nowNs(), pin, level]);
    outputs.set(pin, level);
  },
};

function restart(setup) {
  events.push(['reset', nowNs()]);
  for (const pin of outputs.keys()) world.output(pin, null);
  epochNs = nowNs();
  board = new Board(setup, world, { lastWatchdog: board.watchdog });
}

const setup = receive();
rom.set(setup.rom);
flash.set(readFileSync(setup.flash_path));
epochNs = -setup.uptime_ns;
board = new Board(setup, world, { uptimeNs: setup.uptime_ns });
for (;;) {
  const endNs = exchange({ kind: 'paused', usb_ready: board.usb.ready, usb_classes: board.usb.classes });
  while (nowNs() < endNs) {
    board.runUntil(endNs - epochNs);
    if (board.ended) restart(setup);
  }
}
