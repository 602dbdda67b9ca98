// Times each tick of a loop that spins on supervisor.ticks_ms() and ends its work with watchdog.feed().
//
// No symbols are needed. ticks_ms() is the one function that loads the constant below just after
// reading the timer. When two calls in a row find the same registers and RAM, the program is
// provably idle until the time changes. A tick starts at the first call that follows the idle ones.

import { RAM_START, ram } from './memory.js';

export const TICKS_MS_OFFSET = 0x1fff0000;
const RAW_TICKS_NS = [977_000, 1e9 / 1024]; // of CircuitPython 9 and 10, restarted at each whole second
const MAX_READ_TO_LOAD_NS = 100_000;
const DEAD_STACK_BYTES = 1024; // below SP; holds left-over microsecond counts
const LIVE_REGISTERS = [0, 4, 5, 6, 7, 8, 9, 10, 11, 13];

export class TickMeter {
  constructor(mcu, onTick) {
    this.mcu = mcu;
    this.onTick = onTick;
    this.timerReadNs = -Infinity;
    this.startNs = null;
    this.idleValue = null;
    this.previous = { ns: null, registers: new Uint32Array(16), ram: Buffer.alloc(ram.length) };
  }

  timerRead() {
    if (!this.mcu.core.IPSR) this.timerReadNs = this.mcu.clock.nanos;
  }

  watchdogFed() {
    if (this.startNs !== null) this.onTick(this.startNs, this.mcu.clock.nanos);
    this.startNs = this.idleValue = null;
    this.disturb();
  }

  /** Something outside RAM happened, so the pass under way proves nothing. */
  disturb() {
    this.previous.ns = null;
  }

  /** Call before each instruction that the fast core leaves. Returns the length of an idle pass, or 0. */
  inspect() {
    if (!this.#inTicksMs()) return 0;
    const { previous, mcu } = this;
    const value = mcu.core.registers[0];
    if (value !== this.idleValue) this.startNs ??= this.timerReadNs;
    if (previous.ns !== null && this.#unchanged()) {
      const passNs = mcu.clock.nanos - previous.ns;
      this.startNs = null;
      this.idleValue = value;
      previous.ns = mcu.clock.nanos;
      return passNs;
    }
    previous.ns = mcu.clock.nanos;
    previous.registers.set(mcu.core.registers);
    ram.copy(previous.ram);
    return 0;
  }

  /** Skip whole idle passes, stopping short of `limitNs` and of the next change of ticks_ms(). */
  skipIdle(passNs, limitNs) {
    const { clock } = this.mcu;
    const intoSecondNs = this.timerReadNs % 1e9;
    const stepNs = Math.min(1e9, ...RAW_TICKS_NS.map((ns) => (Math.floor((intoSecondNs - 1000) / ns) + 1) * ns));
    const endNs = Math.min(limitNs, this.timerReadNs - intoSecondNs + stepNs);
    clock.tick(Math.max(0, Math.floor((endNs - clock.nanos - 1) / passNs)) * passNs);
    this.previous.ns = clock.nanos;
  }

  #inTicksMs() {
    const { mcu } = this;
    const pc = mcu.core.PC & ~1;
    const opcode = mcu.readUint16(pc);
    return (
      opcode >> 11 === 0b01001 &&
      mcu.readUint32(((pc + 4) & ~3) + ((opcode & 255) << 2)) === TICKS_MS_OFFSET &&
      mcu.clock.nanos - this.timerReadNs < MAX_READ_TO_LOAD_NS
    );
  }

  #unchanged() {
    const { registers } = this.mcu.core;
    const { previous } = this;
    const stack = registers[13] - RAM_START;
    const same = (from, to) => ram.compare(previous.ram, from, to, from, to) === 0;
    return (
      LIVE_REGISTERS.every((index) => registers[index] === previous.registers[index]) &&
      same(stack, ram.length) &&
      same(0, stack - DEAD_STACK_BYTES)
    );
  }
}
