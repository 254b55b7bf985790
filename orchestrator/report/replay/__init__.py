"""A History as a sequence of frames, each saying how the drawing looks at one moment."""
