version: 1
name: A warning, a clean stop, and a return
product: product.yaml
speed: 200
start: {soc: 30%}
always: {protection: none}
steps:
  - expect: {dut.power: on, dut.low: no}
  - expect: {dut.low: yes, within: 5min}
  - expect: {mcu: deep_sleep, ocv: 3.1V.., within: 5min}
  - average: {draw: ..50uA, for: 20min}
  - set: {vin: 5V}
  - expect: {mcu: awake, dut.power: on, dut.low: no, for: 10s}
