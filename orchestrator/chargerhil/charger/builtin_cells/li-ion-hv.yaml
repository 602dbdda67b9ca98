# Written by `chargerhil fit`.
version: 1
name: "li-ion-hv"
source: "Fitted to lgm50-cycler.csv (LG M50 by Brosa Planella, Sheikh and Widanage, 2021, doi 10.1016/j.electacta.2021.138524, BSD-3-Clause). The log covers 4964 mAh, from 1 % to 89 % of 5600 mAh. Error against it: 24.5 mV RMS, 306 mV at worst. Assumed: the points marked extrapolated follow a usual li-ion-hv curve."
chemistry: li-ion-hv
capacity: 5600.3mAh
rc: {resistance: 39.52mohm, time_constant: 800s}
points:
  - {soc: -2.00%, ocv: 0.0000V, resistance: 163.41mohm, extrapolated: true}
  - {soc: -1.00%, ocv: 2.0000V, resistance: 163.41mohm, extrapolated: true}
  - {soc: 0.00%, ocv: 2.5500V, resistance: 163.41mohm, extrapolated: true}
  - {soc: 0.83%, ocv: 2.8224V, resistance: 163.41mohm}
  - {soc: 1.27%, ocv: 2.8475V, resistance: 178.00mohm}
  - {soc: 1.71%, ocv: 2.8807V, resistance: 190.45mohm}
  - {soc: 2.60%, ocv: 2.9596V, resistance: 188.68mohm}
  - {soc: 3.93%, ocv: 3.0654V, resistance: 171.80mohm}
  - {soc: 5.26%, ocv: 3.1480V, resistance: 145.00mohm}
  - {soc: 7.47%, ocv: 3.2179V, resistance: 119.39mohm}
  - {soc: 9.69%, ocv: 3.2983V, resistance: 81.42mohm}
  - {soc: 14.12%, ocv: 3.4039V, resistance: 41.23mohm}
  - {soc: 18.55%, ocv: 3.4566V, resistance: 39.70mohm}
  - {soc: 22.99%, ocv: 3.5093V, resistance: 37.73mohm}
  - {soc: 27.42%, ocv: 3.5606V, resistance: 25.15mohm}
  - {soc: 31.85%, ocv: 3.5931V, resistance: 24.40mohm}
  - {soc: 36.28%, ocv: 3.6248V, resistance: 24.40mohm}
  - {soc: 40.72%, ocv: 3.6586V, resistance: 25.68mohm}
  - {soc: 45.15%, ocv: 3.6987V, resistance: 27.92mohm}
  - {soc: 49.58%, ocv: 3.7490V, resistance: 28.67mohm}
  - {soc: 54.01%, ocv: 3.8028V, resistance: 27.51mohm}
  - {soc: 58.44%, ocv: 3.8579V, resistance: 24.40mohm}
  - {soc: 62.88%, ocv: 3.9039V, resistance: 24.40mohm}
  - {soc: 67.31%, ocv: 3.9526V, resistance: 24.59mohm}
  - {soc: 71.74%, ocv: 4.0110V, resistance: 27.54mohm}
  - {soc: 76.17%, ocv: 4.0665V, resistance: 27.60mohm}
  - {soc: 80.60%, ocv: 4.0929V, resistance: 28.23mohm}
  - {soc: 82.82%, ocv: 4.0999V, resistance: 29.11mohm}
  - {soc: 85.04%, ocv: 4.1131V, resistance: 32.52mohm}
  - {soc: 87.25%, ocv: 4.1337V, resistance: 37.19mohm}
  - {soc: 89.47%, ocv: 4.1789V, resistance: 40.05mohm}
  - {soc: 90.91%, ocv: 4.2000V, resistance: 40.05mohm, extrapolated: true}
  - {soc: 100.00%, ocv: 4.3500V, resistance: 40.05mohm, extrapolated: true}
  - {soc: 113.64%, ocv: 4.6000V, resistance: 40.05mohm, extrapolated: true}
