"""pcap and pcapng files: ours, and other sniffers'."""
