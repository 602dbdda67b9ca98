# The full build of docs/reference/circuit.md. Gains are nominal: `chargerhil calibrate` corrects them.
version: 1
name: full
port: auto
tick: 2ms
buses:
  - {sda: GP4, scl: GP5}
  - {sda: GP6, scl: GP7}
dacs:
  bat: {bus: 0, address: 0x62, full_scale: 6.655V, offset: -33mV}
  sink: {bus: 0, address: 0x63, full_scale: 1.105A, offset: -33mA}
  temp: {bus: 1, address: 0x62, full_scale: 6.6V}
  prog: {bus: 1, address: 0x63, full_scale: 6.6V}
  # With the VIN option fitted:
  # vin: {bus: 1, address: 0x60, full_scale: 6.633V, offset: -33mV}
adcs:
  current: {part: ads1115, bus: 0, address: 0x48, input: 0, range: 4.096V, scale: 1.0, offset: -1.65A}
  bat: {part: ads1115, bus: 1, address: 0x49, input: 0, range: 4.096V, scale: 3.003}
  sink: {part: ads1115, bus: 1, address: 0x49, input: 1, range: 4.096V, scale: 2.003}
  vin: {part: ads1115, bus: 1, address: 0x49, input: 2, range: 4.096V, scale: 3.003}
  temp: {part: ads1115, bus: 1, address: 0x49, input: 3, range: 4.096V, scale: 3.003}
pins: {enable: GP10, chrg: GP11, done: GP12, vin: GP13, charge_enable: GP14}
watch: {led: GP16, watch2: GP17}
# With U20 fitted, which a Pico 2 needs:
# buffered_inputs: true
# What the circuit can do. Lower them to what your product can take.
limits: {vbat: 6V, vin: 6V, current: 1.2A, sink_current: 1A, sink_power: 5W}
