"""DACs, ADCs, pins, the stages behind them and their calibration. It may import `model`."""
