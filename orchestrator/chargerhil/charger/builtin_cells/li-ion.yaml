# Written by `chargerhil fit`.
version: 1
name: "li-ion"
source: "Fitted to lgm50-cycler.csv (LG M50 by Brosa Planella, Sheikh and Widanage, 2021, doi 10.1016/j.electacta.2021.138524, BSD-3-Clause). The log covers 4964 mAh, from 1 % to 98 % of 5091 mAh. Error against it: 24.5 mV RMS, 306 mV at worst. Assumed: the points marked extrapolated follow a usual li-ion curve."
chemistry: li-ion
capacity: 5091.1mAh
rc: {resistance: 39.52mohm, time_constant: 800s}
points:
  - {soc: -2.00%, ocv: 0.0000V, resistance: 163.41mohm, extrapolated: true}
  - {soc: -1.00%, ocv: 2.0000V, resistance: 163.41mohm, extrapolated: true}
  - {soc: 0.00%, ocv: 2.5500V, resistance: 163.41mohm, extrapolated: true}
  - {soc: 0.91%, ocv: 2.8224V, resistance: 163.41mohm}
  - {soc: 1.40%, ocv: 2.8475V, resistance: 178.00mohm}
  - {soc: 1.88%, ocv: 2.8807V, resistance: 190.45mohm}
  - {soc: 2.86%, ocv: 2.9596V, resistance: 188.68mohm}
  - {soc: 4.32%, ocv: 3.0654V, resistance: 171.80mohm}
  - {soc: 5.78%, ocv: 3.1480V, resistance: 145.00mohm}
  - {soc: 8.22%, ocv: 3.2179V, resistance: 119.39mohm}
  - {soc: 10.66%, ocv: 3.2983V, resistance: 81.42mohm}
  - {soc: 15.53%, ocv: 3.4039V, resistance: 41.23mohm}
  - {soc: 20.41%, ocv: 3.4566V, resistance: 39.70mohm}
  - {soc: 25.28%, ocv: 3.5093V, resistance: 37.73mohm}
  - {soc: 30.16%, ocv: 3.5606V, resistance: 25.15mohm}
  - {soc: 35.04%, ocv: 3.5931V, resistance: 24.40mohm}
  - {soc: 39.91%, ocv: 3.6248V, resistance: 24.40mohm}
  - {soc: 44.79%, ocv: 3.6586V, resistance: 25.68mohm}
  - {soc: 49.66%, ocv: 3.6987V, resistance: 27.92mohm}
  - {soc: 54.54%, ocv: 3.7490V, resistance: 28.67mohm}
  - {soc: 59.41%, ocv: 3.8028V, resistance: 27.51mohm}
  - {soc: 64.29%, ocv: 3.8579V, resistance: 24.40mohm}
  - {soc: 69.16%, ocv: 3.9039V, resistance: 24.40mohm}
  - {soc: 74.04%, ocv: 3.9526V, resistance: 24.59mohm}
  - {soc: 78.91%, ocv: 4.0110V, resistance: 27.54mohm}
  - {soc: 83.79%, ocv: 4.0665V, resistance: 27.60mohm}
  - {soc: 88.66%, ocv: 4.0929V, resistance: 28.23mohm}
  - {soc: 91.10%, ocv: 4.0999V, resistance: 29.11mohm}
  - {soc: 93.54%, ocv: 4.1131V, resistance: 32.52mohm}
  - {soc: 95.98%, ocv: 4.1337V, resistance: 37.19mohm}
  - {soc: 98.42%, ocv: 4.1789V, resistance: 40.05mohm}
  - {soc: 100.00%, ocv: 4.2000V, resistance: 40.05mohm, extrapolated: true}
  - {soc: 110.00%, ocv: 4.3500V, resistance: 40.05mohm, extrapolated: true}
  - {soc: 125.00%, ocv: 4.6000V, resistance: 40.05mohm, extrapolated: true}
