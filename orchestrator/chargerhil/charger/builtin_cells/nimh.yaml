# Written by `chargerhil fit`.
version: 1
name: "nimh"
source: "Fitted to nimh-charge.csv (Juan J. Rojas, DeltaLabo/cell_charger_discharger, MIT). The log covers 1423 mAh, from 0 % to 100 % of 1423 mAh. Error against it: 1.3 mV RMS, 39 mV at worst. Assumed: the points marked extrapolated follow a usual nimh curve. Assumed: the log runs from empty to full. Assumed: past full, the voltage falls by 10 mV at 1C. Assumed: the RC branch, and the split between ocv and resistance, since the current never steps. Assumed: 155 mohm of the log's resistance is in the leads, and left out."
chemistry: nimh
capacity: 1422.5mAh
rc: {resistance: 5.27mohm, time_constant: 30s}
points:
  - {soc: -2.00%, ocv: 0.0000V, resistance: 76.26mohm, extrapolated: true}
  - {soc: -1.00%, ocv: 0.7500V, resistance: 76.26mohm, extrapolated: true}
  - {soc: 0.00%, ocv: 1.0075V, resistance: 76.26mohm}
  - {soc: 0.50%, ocv: 1.1302V, resistance: 167.91mohm}
  - {soc: 1.00%, ocv: 1.1534V, resistance: 177.53mohm}
  - {soc: 2.00%, ocv: 1.1999V, resistance: 141.78mohm}
  - {soc: 3.50%, ocv: 1.2150V, resistance: 130.08mohm}
  - {soc: 5.00%, ocv: 1.2300V, resistance: 118.10mohm}
  - {soc: 7.50%, ocv: 1.2375V, resistance: 112.01mohm}
  - {soc: 10.00%, ocv: 1.2450V, resistance: 108.83mohm}
  - {soc: 15.00%, ocv: 1.2600V, resistance: 97.48mohm}
  - {soc: 20.00%, ocv: 1.2750V, resistance: 84.21mohm}
  - {soc: 25.00%, ocv: 1.2812V, resistance: 78.18mohm}
  - {soc: 30.00%, ocv: 1.2875V, resistance: 72.68mohm}
  - {soc: 35.00%, ocv: 1.2937V, resistance: 66.93mohm}
  - {soc: 40.00%, ocv: 1.3000V, resistance: 61.53mohm}
  - {soc: 45.00%, ocv: 1.3062V, resistance: 56.83mohm}
  - {soc: 50.00%, ocv: 1.3125V, resistance: 53.30mohm}
  - {soc: 55.00%, ocv: 1.3187V, resistance: 50.34mohm}
  - {soc: 60.00%, ocv: 1.3250V, resistance: 48.08mohm}
  - {soc: 65.00%, ocv: 1.3325V, resistance: 46.30mohm}
  - {soc: 70.00%, ocv: 1.3400V, resistance: 44.86mohm}
  - {soc: 75.00%, ocv: 1.3475V, resistance: 43.59mohm}
  - {soc: 80.00%, ocv: 1.3550V, resistance: 43.55mohm}
  - {soc: 85.00%, ocv: 1.3667V, resistance: 34.41mohm}
  - {soc: 90.00%, ocv: 1.3785V, resistance: 27.21mohm}
  - {soc: 92.50%, ocv: 1.3844V, resistance: 27.29mohm}
  - {soc: 95.00%, ocv: 1.3903V, resistance: 23.45mohm}
  - {soc: 97.50%, ocv: 1.3961V, resistance: 14.39mohm}
  - {soc: 100.00%, ocv: 1.4020V, resistance: 13.35mohm}
  - {soc: 105.00%, ocv: 1.4030V, resistance: 9.84mohm, extrapolated: true}
  - {soc: 110.00%, ocv: 1.4040V, resistance: 6.32mohm, extrapolated: true}
  - {soc: 150.00%, ocv: 1.4050V, resistance: 6.32mohm, extrapolated: true}
