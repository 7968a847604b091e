"""One function a command: reads the inputs, runs the engines, writes nothing."""
