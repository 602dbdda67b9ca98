# Build the firmware first: make -C scenarios/avr-torch
version: 1
name: AVR torch
charger: {chip: SD8065B, r_set: 2.7k}
cell: {type: li-ion, capacity: 800mAh}
firmware: {type: avr, path: build/torch.elf, mcu: atmega328p, clock: 8MHz}
vdd: 3.3V
load: 0            # on USB it runs from VIN, so it does not load the charger
latch: D8
wiring:
  chrg: {pin: D2, pull_up: internal}
  vbat: {pin: A0, divider: 0.5}
  vin: {pin: A1, divider: 0.25}
  lamp: {pin: D7}
  led: {pin: D13}
reports:
  status: {console: 'state=(\w+)'}
  vbat: {console: 'vbat=(\d+)', unit: mV}
  percent: {console: '(\d+)%'}
tolerances:
  reaction_time: 8s   # telling "full" from "no cell" takes two of the chip's blinks
