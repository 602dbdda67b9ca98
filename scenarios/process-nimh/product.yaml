# Build the firmware first: make -C scenarios/process-nimh
version: 1
name: NiMH handset
charger:
  chip: CN3085
  r_set: 2.43k
  r3: 261k         # three cells
  r4: 100k
  r5: 1M           # tops off for 3.5 h
  c1: 4.7uF
  ntc: {r25: 10k, beta: 3950, window: [0C, 45C]}
cell: {type: nimh, series: 3, capacity: 1500mAh}
firmware: {type: process, command: [./build/nimh]}
vdd: 3V
load: 5mA
latch: PB2
wiring:
  chrg: {pin: PB0, pull_up: internal}
  vbat: {pin: PA0, divider: 0.5}
  vin: {pin: PA1, divider: 0.25}
  vprog: {pin: PA2}
  vtemp: {pin: PA3, divider: 0.25}
  led: {pin: PC13}
reports:
  status: {console: 'state=(\w+)'}
  vbat: {console: 'vbat=(\d+)', unit: mV}
  percent: {console: '(\d+)%'}
