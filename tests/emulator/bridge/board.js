// One life of the Pico, from a reset to the next. Flash outlives it.

import { GPIOPinState, RP2040 } from 'rp2040js';
import { attachRegisters, runFast } from './fast-core.js';
import { PlainRegisters, attachFlashChip } from './flash-chip.js';
import { I2CController, attachProbeResponder } from './i2c.js';
import { FLASH_START, attachMemory } from './memory.js';
import { TickMeter } from './tick-meter.js';
import { UsbHost } from './usb-host.js';

const [I2C_BLOCKS, TIMER, WATCHDOG, CHIP_RESET] = [[0x40044, 0x40048], 0x40054, 0x40058, 0x40064];
const [TIMER_RAW_LOW, WATCHDOG_LOAD, RESET_CAUSE, HAD_POWER_ON] = [0x28, 0x04, 0x08, 1 << 8];
const BOOT_STACK = 0x20041f00;
const MAX_FAST_CYCLES = 1_000_000;
// After power-on CircuitPython polls the timer for a second, in case the user wants safe mode.
const [SAFE_MODE_WAIT_NS, SAFE_MODE_POLLS, SAFE_MODE_STRIDE_NS] = [1e9, 1000, 1e6];

export class Board {
  ended = false; // by the watchdog

  /** `world` is everything outside the chip; see main.js. */
  constructor(setup, world, { uptimeNs = 0, lastWatchdog = null }) {
    const mcu = (this.mcu = new RP2040());
    this.fast = setup.fast;
    this.slowdown = setup.slowdown;
    this.world = world;
    this.bootNs = mcu.clock.nanosCounter = uptimeNs;
    this.meter = new TickMeter(mcu, world.tick);
    this.usb = new UsbHost(mcu, world.serial);
    const [ignore, fail] = [() => {}, (...words) => this.#fail(words.join(': '))];
    mcu.logger = { debug: ignore, info: ignore, warn: ignore, error: fail };
    mcu.onBreak = () => fail('the firmware hit a breakpoint');
    attachMemory(mcu);
    attachRegisters(mcu.core);
    attachFlashChip(mcu, setup.uid);
    // BOOTSEL is read through the flash's chip select, and is not pressed.
    Object.defineProperty(mcu.qspi[1], 'inputValue', { value: true });
    this.#attachPins(setup.i2c_pins);
    this.#attachTimer();
    this.#attachWatchdog(lastWatchdog);
    mcu.core.SP = BOOT_STACK;
    mcu.core.PC = FLASH_START;
  }

  /** Run until the chip's own clock reads `endNs`, or the watchdog resets it. */
  runUntil(endNs) {
    const { core, clock } = this.mcu;
    while (clock.nanos < endNs && !this.ended) {
      const limitNs = Math.min(endNs, clock.nextAlarm?.nanos ?? endNs);
      const cycleNs = (1e9 / this.mcu.clkSys) * this.slowdown;
      if ((core.waiting || core.interruptsUpdated) && core.checkForInterrupts()) core.waiting = false;
      if (core.waiting) {
        clock.tick(limitNs - clock.nanos);
        continue;
      }
      if (this.fast) {
        const budget = Math.min(MAX_FAST_CYCLES, Math.ceil((limitNs - clock.nanos) / cycleNs)) | 0;
        const cycles = runFast(core, budget);
        clock.tick(cycles * cycleNs);
        if (cycles && cycles >= budget) continue;
      }
      const idlePassNs = this.meter.inspect();
      if (idlePassNs && this.fast) this.meter.skipIdle(idlePassNs, limitNs);
      clock.tick(core.executeInstruction() * cycleNs);
    }
  }

  /** Work out what a pin reads: its own drive, else what the world applies, else its pull. */
  refreshPin(number) {
    const pin = this.mcu.gpio[number];
    const undriven = this.world.inputs.get(number) ?? pin.value === GPIOPinState.InputPullUp;
    pin.setInputValue(pin.outputEnable ? pin.outputValue : undriven);
    this.meter.disturb();
  }

  #attachPins(i2cPins) {
    const { mcu, world, meter } = this;
    const buses = I2C_BLOCKS.map((block, bus) => {
      const parts = {
        write: (address, bytes) => (meter.disturb(), world.i2cWrite(bus, address, bytes)),
        read: (address, count) => (meter.disturb(), world.i2cRead(bus, address, count)),
      };
      mcu.peripherals[block] = new I2CController(mcu, parts);
      return parts;
    });
    for (const [sda, scl] of i2cPins) attachProbeResponder(mcu.gpio[sda], mcu.gpio[scl], buses[(sda >> 1) & 1]);
    for (const pin of mcu.gpio.filter(({ index }) => !i2cPins.flat().includes(index))) {
      pin.addListener(() => {
        this.refreshPin(pin.index);
        world.output(pin.index, pin.outputEnable ? pin.outputValue : null);
      });
      this.refreshPin(pin.index);
    }
  }

  #attachTimer() {
    const { clock, peripherals } = this.mcu;
    const timer = peripherals[TIMER];
    const read = timer.readUint32.bind(timer);
    let polls = 0;
    timer.readUint32 = (offset) => {
      if (offset === TIMER_RAW_LOW) {
        if (this.poweredOn && clock.nanos - this.bootNs < SAFE_MODE_WAIT_NS && ++polls > SAFE_MODE_POLLS) {
          clock.tick(SAFE_MODE_STRIDE_NS);
        }
        this.meter.timerRead();
      }
      return read(offset);
    };
  }

  #attachWatchdog(last) {
    const { peripherals } = this.mcu;
    const watchdog = (this.watchdog = peripherals[WATCHDOG]);
    const write = watchdog.writeUint32.bind(watchdog);
    if (last) Object.assign(watchdog, { reason: last.reason, scratchData: last.scratchData });
    watchdog.onWatchdogTrigger = () => {
      watchdog.alarm.enable = false; // or it fires again at once, for ever
      this.ended = true;
    };
    watchdog.writeUint32 = (offset, value) => {
      if (offset === WATCHDOG_LOAD) this.meter.watchdogFed();
      write(offset, value);
    };
    this.poweredOn = !last;
    peripherals[CHIP_RESET] = new PlainRegisters(this.mcu, 'CHIP_RESET');
    peripherals[CHIP_RESET].writeUint32(RESET_CAUSE, HAD_POWER_ON);
  }

  #fail(message) {
    throw new Error(`${message} (PC 0x${this.mcu.core.PC.toString(16)})`);
  }
}
