# The small build of docs/reference/circuit.md. Gains are nominal: `chargerhil calibrate` corrects them.
version: 1
name: small
port: auto
tick: 2ms
buses:
  - {sda: GP4, scl: GP5}
  - {sda: GP6, scl: GP7}
dacs:
  bat: {bus: 0, address: 0x62, full_scale: 4.933V}
  prog: {bus: 0, address: 0x63, full_scale: 3.289V}
adcs:
  bat: {part: ads1115, bus: 1, address: 0x48, input: 0, range: 4.096V, scale: 3.003}
  prog: {part: ads1115, bus: 1, address: 0x48, input: 1, range: 4.096V, scale: 3.003}
pins: {enable: GP10, chrg: GP11, done: GP12, charge_enable: GP14}
watch: {led: GP16, watch2: GP17}
# With U20 fitted, which a Pico 2 needs:
# buffered_inputs: true
# BAT comes from USB's 5 V, which may be as low as 4.75 V.
limits: {vbat: 4.5V}
