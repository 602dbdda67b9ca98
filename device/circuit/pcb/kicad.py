"""KiCad's Python module, in millimetres, and with what differs between KiCad 6 and later versions."""

import pcbnew

IS_6 = pcbnew.Version().startswith("6.")
Position = pcbnew.wxPoint if IS_6 else pcbnew.VECTOR2I
LEFT = pcbnew.GR_TEXT_HJUSTIFY_LEFT if IS_6 else pcbnew.GR_TEXT_H_ALIGN_LEFT
NO_DRILL_MARKS = pcbnew.PCB_PLOT_PARAMS.NO_DRILL_SHAPE if IS_6 else pcbnew.DRILL_MARKS_NO_DRILL_SHAPE
MILLIMETRES = pcbnew.EDA_UNITS_MM if hasattr(pcbnew, "EDA_UNITS_MM") else pcbnew.EDA_UNITS_MILLIMETRES


def point(x_mm: float, y_mm: float) -> Position:
    return Position(round(x_mm * 1e6), round(y_mm * 1e6))


def millimetres(position: Position) -> tuple[float, float]:
    return round(position.x / 1e6, 4), round(position.y / 1e6, 4)


def style_text(text: pcbnew.EDA_TEXT, height_mm: float, degrees: float) -> None:
    text.SetTextSize(pcbnew.wxSizeMM(height_mm, height_mm) if IS_6 else point(height_mm, height_mm))
    text.SetTextThickness(pcbnew.FromMM(max(0.15, height_mm / 7)))
    text.SetTextAngle(10 * degrees if IS_6 else pcbnew.EDA_ANGLE(degrees, pcbnew.DEGREES_T))


def level_reference(footprint: pcbnew.FOOTPRINT, height_mm: float) -> None:
    """Up to KiCad 7, a footprint's text turns with it."""
    turns = hasattr(pcbnew, "FP_TEXT")
    style_text(footprint.Reference(), height_mm, -footprint.GetOrientationDegrees() * turns)


def width_mm(track: pcbnew.PCB_TRACK) -> float:
    """From KiCad 9, a via has a width on each layer."""
    return round(getattr(track, "GetFrontWidth", track.GetWidth)() / 1e6, 3)


def set_width(track: pcbnew.PCB_TRACK, width_mm: float) -> None:
    getattr(track, "SetFrontWidth", track.SetWidth)(pcbnew.FromMM(width_mm))
