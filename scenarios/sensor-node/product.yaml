# A wireless sensor on a Pico, charged from USB by a PT4058.
version: 1
name: sensor node
charger:
  chip: PT4058
  r_set: 2.43k
  ntc: {r25: 10k, beta: 3950, window: [0C, 45C]}
cell: {type: li-ion, capacity: 1000mAh}
firmware: {type: circuitpython, path: code.py}
vdd: 3.3V
load: 0   # on USB it runs from VIN, so it does not load the charger
wiring:
  chrg: {pin: GP2, pull_up: internal}
  done: {pin: GP3, pull_up: internal}
  vbat: {pin: A0, divider: 0.5}
  vin: {pin: A1, divider: 0.5}
  led: {pin: GP25}
reports:
  status: {console: 'state=(\w+)', map: {fault: fault}}   # naming fault asks for it in every fault
  vbat: {console: 'vbat=(\d+)', unit: mV}
  percent: {console: 'level=(-?\d+)%'}
tolerances:
  charge_time: 2h5min   # the firmware calls a cell full once it has floated for two hours
