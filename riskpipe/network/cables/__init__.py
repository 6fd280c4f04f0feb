"""From the segments of the register to the cables that fail and are replaced."""
