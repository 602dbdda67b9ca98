# A logger that is left outdoors until its cell runs down. It shows what a product file says of power.
version: 1
name: field logger
charger: {chip: TP4056, r_set: 2.4k, power_path: true}
cell: {type: li-ion, capacity: 1000mAh, protection: true, self_discharge: 2%}
firmware: {type: circuitpython, path: code.py}
dropout: 0.2V
adc_reference: 2.5V
brownout: 2.6V
load: {awake: 12mA, deep_sleep: 25uA, boot: 40mA}
wiring:
  vbat: {pin: A0, divider: 0.5, resistance: 20k, enable: GP6}
  vbus: GP3
  radio: {pin: GP7, load: 250mA}
  charge_enable: {pin: GP8, starts: on}   # a resistor enables the charger while the pin is released
reports:
  vbat: {console: 'vbat=(\d+)', unit: mV}
  percent: {console: 'level=(-?\d+)%'}
  low: {console: 'low=(\w+)'}
  power: {console: 'power=(\w+)'}
