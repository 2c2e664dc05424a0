"""Files and standard input: captures, logs, pasted hex and raw bytes."""
