"""Frame encoders and devices, one module per protocol, written from the specifications."""
