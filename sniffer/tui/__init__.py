"""The terminal interface: model/ has no screen code; widgets/ make pages/, which fill screens/."""
