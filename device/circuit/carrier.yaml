# The carrier board of docs/reference/circuit.md. Gains are nominal: `chargerhil calibrate` corrects them.
version: 1
name: carrier
port: auto
tick: 2ms
buses:
  - {sda: GP4, scl: GP5}
dacs:
  bat: {part: dac7578, bus: 0, address: 0x48, channel: 0, full_scale: 6.247V, offset: -31mV}
  vin: {part: dac7578, bus: 0, address: 0x48, channel: 1, full_scale: 5V, offset: 1.274V}
  sink: {part: dac7578, bus: 0, address: 0x48, channel: 2, full_scale: 1.088A, offset: -25mA}
  temp: {part: dac7578, bus: 0, address: 0x48, channel: 4, full_scale: 6.25V}
  prog: {part: dac7578, bus: 0, address: 0x48, channel: 6, full_scale: 6.25V}
adcs:
  current: {part: ina228, bus: 0, address: 0x40, range: 163.84mV, scale: 10.022}
  sleep: {part: ina228, bus: 0, address: 0x41, range: 163.84mV, scale: 1.0665}
  bat: {part: ads1115, bus: 0, address: 0x49, input: 0, range: 4.096V, scale: 3.003}
  sink: {part: ads1115, bus: 0, address: 0x49, input: 1, range: 0.256V, scale: 10.0}
  vin: {part: ads1115, bus: 0, address: 0x49, input: 2, range: 4.096V, scale: 3.003}
  temp: {part: ads1115, bus: 0, address: 0x49, input: 3, range: 4.096V, scale: 3.003}
pins:
  enable: GP10
  chrg: GP11
  done: GP12
  vin: GP13
  charge_enable: GP14
  tripped: GP15
  chrg_in: GP18
  done_in: GP19
  chrg_high: GP21
  cell_open: GP22
watch: {led: GP16, watch2: GP17, watch3: GP20}
# U15 drives the inputs, so a Pico 2 works too.
buffered_inputs: true
buttons: {button1: GP8, button2: GP9}
# R88, between BAT and the PACK terminal, where a product that keeps its charger is connected.
loop_resistance: 0.1ohm
# With JP1 at 4.6 V. At 6.5 V, vbat may be 6V; with no jumper, 3.7V.
limits: {vbat: 4.4V, vin: 6V, current: 1.2A, sink_current: 1A, sink_power: 5W}
