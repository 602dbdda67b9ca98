"""The board's end of the protocol: frames, the link and the timeline of rows. It may import `model`."""
