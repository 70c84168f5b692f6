"""What a robot does besides keeping its slot, with a file for each."""
